import { InputError } from '../bytes/error';
import type { FileSystem } from '../bytes/file-system';
import type { ByteSource } from '../bytes/source';
import { type FileFormat, identify } from '../objects/open';
import { coffRewriter } from './coff/rewriter';
import type { Edit } from './edit';
import { machoRewriter } from './macho/rewriter';
import { type RewriteContext, type Rewriter, runRewriter } from './rewriter';
import { wasmRewriter } from './wasm/rewriter';

/** All that an edit would write. Nothing has been written yet, and each source can be read for a preview. */
export interface RewritePlan {
  readonly output: PlannedFile;
  /** Dumped sections and the like. */
  readonly extras: readonly PlannedFile[];
  readonly warnings: readonly string[];
}

export interface PlannedFile {
  readonly path: string;
  readonly contents: ByteSource;
}

const REWRITERS: Partial<Record<FileFormat, Rewriter>> = {
  macho: machoRewriter,
  coff: coffRewriter,
  wasm: wasmRewriter,
};

export function planRewrite(source: ByteSource, edit: Edit, files: FileSystem, outputPath: string): RewritePlan {
  const extras: PlannedFile[] = [];
  const warnings: string[] = [];
  const contents = rewriteFile(source, edit, {
    files,
    outputPath,
    emit: (path, extra) => extras.push({ path, contents: extra }),
    warn: (message) => warnings.push(message),
  });
  return { output: { path: outputPath, contents }, extras, warnings };
}

function rewriteFile(source: ByteSource, edit: Edit, context: RewriteContext): ByteSource {
  const format = identify(source);
  const rewriter = format && REWRITERS[format];
  if (rewriter) return runRewriter(rewriter, source, edit, context);
  const reason = format ? `${format} files cannot be edited` : 'the file was not recognized as a valid object file';
  throw new InputError({ file: source.name }, reason);
}
