import { type ByteSource, type FileSystem, InputError, MAX_REWRITE_GROWTH } from '../bytes';
import { type BinaryFormat, objectFormatOf, openObject } from '../formats/registry';
import { rewriteArchive, type RewriteMember } from './archive';
import { coffRewriter } from './coff/rewriter';
import type { Edit } from './edit';
import { elfRewriter } from './elf/rewriter';
import type { ImageGap } from './rewriter';
import { machoRewriter } from './macho/rewriter';
import { type RewriteContext, type Rewriter, runRewriter } from './rewriter';
import { rewriteUniversal } from './universal';
import { verifyRewrite } from './verify/verify';
import { wasmRewriter } from './wasm/rewriter';

/** All that an edit would write. Nothing has been written yet, and each source can be read for a preview. */
export interface RewritePlan {
  readonly output: PlannedFile;
  /** Other files to write, such as dumped sections and `.dwo` files. */
  readonly extras: readonly PlannedFile[];
  readonly warnings: readonly string[];
  /** A gap that makes a raw binary far larger than its contents. It is also reported in `warnings`. */
  readonly gap?: ImageGap;
}

export interface PlannedFile {
  readonly path: string;
  readonly contents: ByteSource;
}

const REWRITERS: Partial<Record<BinaryFormat, Rewriter>> = {
  elf: elfRewriter,
  macho: machoRewriter,
  coff: coffRewriter,
  wasm: wasmRewriter,
};

/** Throws a `RewriteFault` in place of a plan that would damage the file. */
export function planRewrite(source: ByteSource, edit: Edit, files: FileSystem, outputPath: string): RewritePlan {
  const extras = new Map<string, PlannedFile>();
  const warnings: string[] = [];
  let gap: ImageGap | undefined;
  const contents = rewriteFile(source, edit, {
    files,
    outputPath,
    emit: (path, extra) => extras.set(path, { path, contents: extra }),
    warn: (message) => warnings.push(message),
    noteGap: (found) => (gap = found),
  });
  if (contents.size > source.size + MAX_REWRITE_GROWTH) {
    throw new InputError(
      { file: source.name },
      [`the output would take ${contents.size} bytes`, ...warnings].join(': '),
    );
  }
  const extraAt = (path: string): ByteSource | undefined => extras.get(path)?.contents;
  verifyRewrite(source, contents, { edit, files, extraAt });
  return { output: { path: outputPath, contents }, extras: [...extras.values()], warnings, gap };
}

/** An archive and a universal binary can hold each other, down to an archive in a universal binary in an archive. */
function rewriteFile(source: ByteSource, edit: Edit, context: RewriteContext): ByteSource {
  const orArchiveOf =
    (member: RewriteMember): RewriteMember =>
    (part, inner) =>
      objectFormatOf(part) === 'archive'
        ? part.together(() => rewriteArchive(part, edit, inner, member))
        : member(part, inner);
  const object: RewriteMember = (part, inner) => rewriteObject(part, edit, inner);
  const objectOrUniversal: RewriteMember = (part, inner) =>
    objectFormatOf(part) === 'universal' ? rewriteUniversal(part, inner, orArchiveOf(object)) : object(part, inner);
  if (edit.inputFormat) return runRewriter(elfRewriter, source, edit, context);
  return orArchiveOf(objectOrUniversal)(source, context);
}

function rewriteObject(source: ByteSource, edit: Edit, context: RewriteContext): ByteSource {
  // Opening a file of no known format throws the error that every tool gives for it.
  const format = objectFormatOf(source) ?? openObject(source).format;
  const rewriter = REWRITERS[format];
  if (rewriter) return runRewriter(rewriter, source, edit, context);
  throw new InputError({ file: source.name }, `${format} files cannot be edited`);
}
