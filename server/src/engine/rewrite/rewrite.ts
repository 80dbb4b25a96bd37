import { type ByteSource, type FileSystem, InputError, MAX_REWRITE_GROWTH } from '../bytes';
import { type BinaryFormat, objectFormatOf } from '../formats/registry';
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

function rewriteFile(source: ByteSource, edit: Edit, context: RewriteContext): ByteSource {
  const object: RewriteMember = (part, inner) => rewriteObject(part, edit, inner);
  const objectOrArchive: RewriteMember = (part, inner) =>
    objectFormatOf(part) === 'archive'
      ? part.together(() => rewriteArchive(part, edit, inner, object))
      : object(part, inner);
  if (edit.inputFormat) return runRewriter(elfRewriter, source, edit, context);
  if (objectFormatOf(source) === 'universal') return rewriteUniversal(source, context, objectOrArchive);
  return objectOrArchive(source, context);
}

function rewriteObject(source: ByteSource, edit: Edit, context: RewriteContext): ByteSource {
  const format = objectFormatOf(source);
  const rewriter = format && REWRITERS[format];
  if (rewriter) return runRewriter(rewriter, source, edit, context);
  const reason = format ? `${format} files cannot be edited` : 'the file was not recognized as a valid object file';
  throw new InputError({ file: source.name }, reason);
}
