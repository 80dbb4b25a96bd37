import * as path from 'node:path';
import { attempt, type ByteSource, copyInto, type FileSystem, InputError, toText } from '../bytes';
import type { Archive, ArchiveMember } from '../formats/archive/archive';
import type { ObjectFile } from '../formats/object-file';
import { objectFormatOf, openObject } from '../formats/registry';
import { refuseUnsupportedObject } from '../formats/unsupported';

/** What a member holds, by its content. */
export type MemberContent =
  | { readonly role: 'object' | 'import'; readonly object: ObjectFile }
  | { readonly role: 'rust-metadata' | 'archive' | 'universal' | 'data' }
  | { readonly role: 'unreadable'; readonly problem: InputError };

export interface ExtractOptions {
  /** The file's name in the folder. By default it is the last part of the member's name. */
  readonly name?: string;
  /** Whether the file gets the date that the archive records. */
  readonly keepDate?: boolean;
}

/** rustc wraps its metadata in an object with this section, or for an unusual target stores it bare. */
const RUST_METADATA_SECTION = '.rmeta';
const RUST_METADATA_MAGIC = 'rust\0\0\0';
const PERMISSION_BITS = 0o777;

/** A member that is damaged or missing fails alone: this never throws for bad input. */
export function examineContents(open: () => ByteSource): MemberContent {
  const content = attempt(() => examine(open()));
  return content instanceof InputError ? { role: 'unreadable', problem: content } : content;
}

/** Writes a member as a file directly in `folder`, whatever its name holds, and never through a link. Returns its path. */
export function extractMember(
  archive: Archive,
  member: ArchiveMember,
  files: FileSystem,
  folder: string,
  options: ExtractOptions = {},
): string {
  const contents = archive.open(member);
  const name = path.basename(options.name ?? toText(member.name));
  if (/^\.{0,2}$|\0/.test(name)) throw new InputError({ file: contents.name }, 'the name cannot be that of a file');
  const { mode, modified } = member.header.attributes();
  const file = folder === '' ? name : `${folder}${folder.endsWith(path.sep) ? '' : path.sep}${name}`;
  files.write(file, (sink) => copyInto(sink, contents), {
    confined: true,
    newFileMode: mode & PERMISSION_BITS,
    modified: options.keepDate ? modified * 1000 : undefined,
  });
  return file;
}

function examine(contents: ByteSource): MemberContent {
  const format = objectFormatOf(contents);
  if (format === 'archive' || format === 'universal') return { role: format };
  if (format === undefined) {
    refuseUnsupportedObject(contents);
    const head = contents.head(RUST_METADATA_MAGIC.length).toString('latin1');
    return { role: head === RUST_METADATA_MAGIC ? 'rust-metadata' : 'data' };
  }
  const object = openObject(contents);
  if (object.sections().some(({ name }) => name === RUST_METADATA_SECTION)) return { role: 'rust-metadata' };
  return { role: object.kind === 'import' ? 'import' : 'object', object };
}
