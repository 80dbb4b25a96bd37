// The last step before a rewritten file is written: it must parse, and every loaded section that no option names must
// still be there, with the same bytes and address. Nothing in this folder uses a rewriter's model.
import { type ByteSource, type FileSystem, MemorySource, toText } from '../../bytes';
import { Archive } from '../../formats/archive/archive';
import { UniversalFile } from '../../formats/macho/universal';
import { objectFormatOf } from '../../formats/registry';
import { type Edit, IMAGE_FORMATS } from '../edit';
import { ElfMemberComparer } from './elf-members';
import { readOutput, RewriteFault } from './fault';
import { parseObject, verifyObject } from './objects';
import { sameBytes } from './same-bytes';
import { verifyWasm } from './wasm';

export interface VerifyContext {
  readonly edit: Edit;
  readonly files: FileSystem;
  /** Returns what the plan writes to a further file, such as a member of a thin archive. */
  extraAt(path: string): ByteSource | undefined;
}

/** A larger member is compared piece by piece. */
const MAX_BUFFERED_MEMBER_SIZE = 8 << 20;

/** Throws a `RewriteFault` if `output` is not a sound result of the edit. */
export function verifyRewrite(input: ByteSource, output: ByteSource, context: VerifyContext): void {
  const { edit } = context;
  // A memory image has no headers or sections to read back.
  if (IMAGE_FORMATS.some((format) => format === edit.outputTarget)) return;
  const dwo = edit.splitDwo === undefined ? undefined : context.extraAt(edit.splitDwo);
  if (dwo) readOutput(input, () => parseObject(dwo));
  if (edit.inputFormat) readOutput(input, () => parseObject(output));
  else verifyFile(input, output, context);
}

function verifyFile(input: ByteSource, output: ByteSource, context: VerifyContext): void {
  switch (objectFormatOf(input)) {
    case 'universal':
      return verifyUniversal(input, output, context);
    case 'archive':
      return input.together(() => verifyArchive(input, output, context));
    case 'wasm':
      return verifyWasm(input, output, context.edit);
    case 'elf':
    case 'coff':
    case 'macho':
      return verifyObject(input, output, context.edit);
    default:
      // No rewriter takes any other format, so such a member has to be unchanged.
      throw new RewriteFault(input, 'it would have other bytes');
  }
}

function verifyUniversal(input: ByteSource, output: ByteSource, context: VerifyContext): void {
  const before = new UniversalFile(input);
  const after = readOutput(input, () => new UniversalFile(output));
  for (const [index, old] of before.slices.entries()) {
    const now = after.slices.at(index);
    if (now?.cpuType !== old.cpuType || now.cpuSubtype !== old.cpuSubtype)
      throw new RewriteFault(input, `the slice for ${old.arch} would be lost`);
    const slice = before.contents(old);
    const contents = readOutput(input, () => after.contents(now));
    verifyFile(slice.slice(0, slice.size, `${input.name}(${old.arch})`), contents, context);
  }
}

function verifyArchive(input: ByteSource, output: ByteSource, context: VerifyContext): void {
  const before = new Archive(input, context.files);
  const after = readOutput(input, () => parseArchive(output, context.files));
  const comparer = new ElfMemberComparer();
  for (const old of before.members) {
    const now = after.members.at(old.position);
    // A thin archive's names are paths, which depend on the folder of the output.
    if (!now || after.thin !== before.thin || (!before.thin && now.name !== old.name))
      throw new RewriteFault(input, `member '${toText(old.name)}' would be lost`);
    const member = before.open(old);
    const planned = before.thin ? (context.extraAt(before.pathOf(old)) ?? member) : after.open(now);
    // The members of an import library pass through, even damaged ones.
    if (planned.size === member.size && sameBytes(member, 0, planned, 0, member.size)) continue;
    const bytes = planned.size <= MAX_BUFFERED_MEMBER_SIZE ? bytesOf(planned) : undefined;
    if (bytes && !context.edit.outputTarget && comparer.keepsLoadedSections(member, bytes)) continue;
    verifyFile(member, bytes ? new MemorySource(planned.name, bytes) : planned, context);
  }
}

function parseArchive(source: ByteSource, files: FileSystem): Archive {
  const archive = new Archive(source, files);
  if (archive.damage) throw archive.damage;
  return archive;
}

/** Most members are in memory already, and are not copied. */
function bytesOf(source: ByteSource): Buffer {
  const { size } = source;
  const origin = size > 0 ? source.originOf(0, size) : undefined;
  return origin?.length === size ? origin.source.read(origin.offset, size) : source.read(0, size);
}
