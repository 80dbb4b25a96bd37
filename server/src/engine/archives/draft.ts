import * as path from 'node:path';
import { attempt, copyInto, InputError, MAX_INCLUSION_DEPTH, toByteString } from '../bytes';
import type { ByteSource, ByteString, FileSystem } from '../bytes';
import { Archive, type ArchiveMember } from '../formats/archive/archive';
import { type ArchiveKind, isBsdLike } from '../formats/archive/constants';
import { assembleArchive, DETERMINISTIC_ATTRIBUTES, type Indexer, type NewMember } from '../formats/archive/writer';
import { BitcodeFile } from '../formats/bitcode/file';
import { collectSymbols, type WarningHandler } from './symbol-index';
import { objectFormatOf, openObject } from '../formats/registry';
import { unsupportedFormatOf } from '../formats/unsupported';

export interface ArchiveSaveOptions {
  /** The default is the kind of the archive being edited, or else the kind that suits the first member. */
  readonly kind?: ArchiveKind;
  readonly index: boolean;
  /** Indexes the intermediate code of GCC's fat LTO objects, as is always done for slim ones. */
  readonly prefersLto?: boolean;
  /** The index's date in seconds since 1970, or undefined for a deterministic archive. */
  readonly time?: number;
  readonly warn: WarningHandler;
}

const PERMISSION_BITS = 0o7777;

/**
 * An archive that is being made or edited. It makes members of files and of other archives' members, and saves a list
 * of them. The list is the caller's plain array, so an edit is a splice and a step to undo is a copy. A member only
 * refers to its bytes until the archive is saved.
 */
export class ArchiveDraft {
  readonly thin: boolean;

  /** `original` is what `file` holds now. A thin archive stays thin. */
  constructor(
    private readonly files: FileSystem,
    readonly file: string,
    readonly original: Archive | undefined,
    thin = false,
  ) {
    if (original?.damage) throw original.damage;
    if (thin && original?.thin === false)
      throw new InputError({ file }, 'cannot convert a regular archive to a thin one');
    this.thin = thin || original?.thin === true;
  }

  /** The name that a file gets as a member. */
  nameFor(file: string): ByteString {
    if (!this.thin) return toByteString(path.basename(file));
    return toByteString(path.isAbsolute(file) ? file.replaceAll(path.sep, '/') : this.relativePath(file));
  }

  fromFile(file: string): NewMember {
    const contents = this.files.open(file);
    const status = this.files.stat(file);
    const attributes = status
      ? {
          modified: Math.max(0, Math.floor(status.modified / 1000)),
          uid: status.uid,
          gid: status.gid,
          mode: status.mode & PERMISSION_BITS,
        }
      : DETERMINISTIC_ATTRIBUTES;
    return { name: this.nameFor(file), contents, attributes };
  }

  /** For a deterministic archive, `keepsAttributes` can be false, which saves reading the attributes. */
  fromArchive(archive: Archive, member: ArchiveMember, keepsAttributes = true): NewMember {
    if (this.thin && !archive.thin) {
      throw new InputError({ file: archive.source.name }, "cannot add a regular archive's contents to a thin archive");
    }
    // A date or an owner that is not a number is not worth losing the member for.
    const attributes = keepsAttributes ? attempt(() => member.header.attributes()) : DETERMINISTIC_ATTRIBUTES;
    return {
      name: this.thin ? this.relocatedName(archive, member) : member.name,
      contents: archive.open(member),
      attributes: attributes instanceof InputError ? DETERMINISTIC_ATTRIBUTES : attributes,
      nestedAt: member.nestedAt,
    };
  }

  /** Returns the members of `file` if it is an archive, or else `member`. A thin archive absorbs only thin ones. */
  flatten(member: NewMember, file: string, depth = 0): NewMember[] {
    if (member.nestedAt !== undefined || objectFormatOf(member.contents) !== 'archive') return [member];
    const archive = new Archive(member.contents.slice(0, member.contents.size, file), this.files);
    if (this.thin && !archive.thin) return [member];
    if (archive.damage) throw archive.damage;
    if (depth === MAX_INCLUSION_DEPTH) {
      throw new InputError({ file }, 'the archive contains itself, or is nested too deeply');
    }
    return archive.members.flatMap((inner) => {
      const child = this.fromArchive(archive, inner);
      return this.flatten(child, archive.thin ? archive.pathOf(inner) : child.contents.name, depth + 1);
    });
  }

  /** Replaces the file atomically. */
  save(members: readonly NewMember[], options: ArchiveSaveOptions): void {
    const contents = this.assemble(members, options);
    this.files.write(this.file, (sink) => copyInto(sink, contents));
  }

  /** Returns the bytes that `save` would write. */
  assemble(members: readonly NewMember[], { index, time, warn, ...options }: ArchiveSaveOptions): ByteSource {
    const { thin, file } = this;
    const kind = options.kind ?? this.defaultKind(members[0]?.contents);
    if (thin && isBsdLike(kind)) throw new InputError({ file }, 'only the gnu format has a thin mode');
    const indexer: Indexer = (final) => collectSymbols(members, final, warn, options.prefersLto);
    return assembleArchive(members, { kind, thin, time }, index ? indexer : undefined).toSource(file);
  }

  private relocatedName(archive: Archive, member: ArchiveMember): ByteString {
    if (path.isAbsolute(member.name)) return member.name;
    return toByteString(this.relativePath(archive.pathOf(member)));
  }

  private relativePath(file: string): string {
    return path.relative(path.dirname(this.file), file).replaceAll(path.sep, '/');
  }

  private defaultKind(first: ByteSource | undefined): ArchiveKind {
    if (this.thin) return 'gnu';
    if (first && !this.original && isForAix(first)) {
      const reason = 'a library for AIX is a big archive, which is not supported; --format chooses another format';
      throw new InputError({ file: first.name }, reason);
    }
    const preferred =
      (first && archiveKindFor(first)) ??
      (process.platform === 'darwin' ? 'darwin' : process.platform === 'win32' ? 'coff' : 'gnu');
    if (!this.original) return preferred;
    // BSD and Darwin archives look the same on disk, as do GNU and COFF ones without an index, so the members decide.
    const { kind, hasIndex } = this.original;
    const equivalent = kind === 'bsd' ? 'darwin' : kind === 'gnu' && !hasIndex ? 'coff' : kind;
    return first && preferred === equivalent ? equivalent : kind;
  }
}

function isForAix(contents: ByteSource): boolean {
  if (objectFormatOf(contents) !== 'bitcode') return unsupportedFormatOf(contents) === 'xcoff';
  const object = attempt(() => new BitcodeFile(contents));
  return !(object instanceof InputError) && object.modules[0].triple.includes('-aix');
}

function archiveKindFor(contents: ByteSource): ArchiveKind | undefined {
  const object = attempt(() => openObject(contents));
  if (object instanceof InputError) return undefined;
  return object.platform === 'other' ? 'gnu' : object.platform === 'windows' ? 'coff' : 'darwin';
}
