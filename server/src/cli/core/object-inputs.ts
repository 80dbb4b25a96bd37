import { attempt, type ByteSource, InputError, toText } from '../../engine/bytes';
import { Archive } from '../../engine/formats/archive/archive';
import { MachOFile } from '../../engine/formats/macho/file';
import { isArchName } from '../../engine/formats/macho/machines';
import { UniversalFile, type UniversalSlice } from '../../engine/formats/macho/universal';
import type { ObjectFile } from '../../engine/formats/object-file';
import { objectMembers } from '../../engine/archives/object-members';
import { objectFormatOf, openObject } from '../../engine/formats/registry';
import type { ToolContext } from '.';
import { UsageError } from '../../engine/arguments/options';

export interface ObjectOrigin {
  /** The path as the user gave it. */
  readonly path: string;
  readonly member?: string;
  readonly slice?: SliceOrigin;
}

export interface SliceOrigin {
  readonly arch: string;
  /** How many of the universal binary's slices are visited. */
  readonly count: number;
  /** Whether the slice was selected by its architecture, as opposed to visited with all the others. */
  readonly picked: boolean;
}

export interface InputVisitor {
  /** The values of `--arch`. Without any, or with `all`, every slice is visited. */
  readonly archs: readonly string[];
  /** Without `archs`, a universal binary that has this slice shows only that one. */
  readonly defaultArch?: string;
  readonly readsBitcode: boolean;
  object(file: ObjectFile, origin: ObjectOrigin): void;
  /** Called before the members. */
  archive?(archive: Archive, origin: ObjectOrigin): void;
}

/** Visits each object in files, archives and universal binaries. What cannot be read is reported and fails alone. */
export function visitObjects(context: ToolContext, paths: readonly string[], visitor: InputVisitor): 0 | 1 {
  const unknown = visitor.archs.find((arch) => arch !== 'all' && !isArchName(arch));
  if (unknown !== undefined) throw new UsageError(`for the --arch option: unknown architecture named '${unknown}'`);
  const walk = new InputWalker(context, visitor);
  for (const path of paths.length > 0 ? paths : ['a.out']) walk.guard(() => walk.visitPath(path));
  return walk.failed ? 1 : 0;
}

class InputWalker {
  failed = false;
  /** The list is empty if every architecture is wanted. */
  private readonly archs: readonly string[];

  constructor(
    private readonly context: ToolContext,
    private readonly visitor: InputVisitor,
  ) {
    this.archs = visitor.archs.includes('all') ? [] : visitor.archs;
  }

  guard(work: () => void): void {
    const result = attempt(work);
    if (result instanceof InputError) this.report(result);
  }

  visitPath(path: string): void {
    const source = this.context.open(path);
    if (objectFormatOf(source) !== 'universal') return this.visit(source, { path });
    const universal = new UniversalFile(source);
    const { slices } = universal;
    const preferred = slices.find(({ arch }) => arch === this.visitor.defaultArch);
    const archs = preferred && this.visitor.archs.length === 0 ? [preferred.arch] : this.archs;
    const count = archs.length || slices.length;
    const visitSlice = (slice: UniversalSlice): void => {
      const origin = { path, slice: { arch: slice.arch, count, picked: archs.length > 0 } };
      this.guard(() => this.visit(universal.contents(slice), origin));
    };
    if (archs.length === 0) slices.forEach(visitSlice);
    for (const arch of archs) {
      const matching = slices.filter((slice) => slice.arch === arch);
      if (matching.length === 0) throw missingArch(source, arch, slices);
      matching.forEach(visitSlice);
    }
  }

  private visit(source: ByteSource, origin: ObjectOrigin): void {
    const format = objectFormatOf(source);
    if (format === 'archive') return this.visitArchive(new Archive(source, this.context.files), origin);
    if (format === 'bitcode' && !this.visitor.readsBitcode) {
      throw new InputError({ file: source.name }, 'the file is LLVM bitcode, not a native object file');
    }
    this.visitObject(openObject(source), origin);
  }

  private visitArchive(archive: Archive, origin: ObjectOrigin): void {
    this.guard(() => this.visitor.archive?.(archive, origin));
    for (const { member, object } of objectMembers(archive, this.visitor.readsBitcode ? undefined : 'bitcode')) {
      if (object instanceof InputError) this.report(object);
      else this.guard(() => this.visitObject(object, { ...origin, member: toText(member.name) }));
    }
    if (archive.damage) this.report(archive.damage);
  }

  private visitObject(file: ObjectFile, origin: ObjectOrigin): void {
    if (file instanceof MachOFile && !origin.slice && this.archs.length > 0 && !this.archs.includes(file.arch)) {
      throw missingArch(file.source, this.archs.join(' or '), [file]);
    }
    this.visitor.object(file, origin);
  }

  private report(error: InputError): void {
    this.context.error(error.message);
    this.failed = true;
  }
}

function missingArch(source: ByteSource, wanted: string, present: readonly { arch: string }[]): InputError {
  const names = present.map(({ arch }) => arch || 'an unknown one').join(', ');
  return new InputError({ file: source.name }, `the file does not contain architecture ${wanted}, only ${names}`);
}
