import { spelling } from '../arguments/options';
import { type ByteSource, type ByteString, type FileSystem, InputError } from '../bytes';
import type { SymbolDefinitions } from '../formats/archive/index-writer';
import { FIELD_OPTIONS } from './arguments/field-options';
import { type Edit, type EditField, requestedFields } from './edit';

/** Edits the objects of one format. */
export interface Rewriter {
  /** The format, as messages name it. */
  readonly format: string;
  /** The fields that it applies, and those that LLVM silently ignores for this format. Any other field is an error. */
  readonly accepts: readonly EditField[];
  /** Returns the output as a lazy source. It writes nothing, and any error in the edit is thrown by this call. */
  rewrite(source: ByteSource, edit: Edit, context: RewriteContext): ByteSource;
}

export interface RewriteContext {
  /** For reading the files that the edit names. */
  readonly files: FileSystem;
  /** The path of the main output, which a code signature and an S-record header hold. */
  readonly outputPath: string;
  /** Asks for a further file, such as a dumped section. It is written with the main output. */
  emit(path: string, contents: ByteSource): void;
  warn(message: string): void;
  /** Receives the widest gap in a raw binary, if that gap is suspiciously wide. */
  noteGap?(gap: ImageGap): void;
  /** Receives the output's defined global symbols, so that an archive's index need not parse the output again. */
  noteDefinitions?(definitions: SymbolDefinitions | undefined): void;
}

/** A gap between two sections of a raw binary, so large that it is probably a mistake. */
export interface ImageGap {
  readonly size: number;
  /** The section that lies far from those before it: usually data that was given no load address in flash. */
  readonly section: ByteString;
  readonly address: bigint;
}

/** These fields concern the file or its container, and not its objects, so no rewriter has to list them. */
const CONTAINER_FIELDS: readonly EditField[] = ['inputFormat', 'realArchiveHeaders', 'preserveDates'];
/** These fields request no change by themselves, so every format accepts them, even where they have no meaning. */
const PERMISSIVE_FIELDS = ['allowBrokenLinks', 'keepFileSymbols', 'newSymbolVisibility', 'skipNoteCheck'] as const;

/** Runs a rewriter, unless the edit asks for something that its format does not have. */
export function runRewriter(rewriter: Rewriter, source: ByteSource, edit: Edit, context: RewriteContext): ByteSource {
  const accepted = [...CONTAINER_FIELDS, ...PERMISSIVE_FIELDS, ...rewriter.accepts];
  const refused = requestedFields(edit).find((field) => !accepted.includes(field));
  if (refused) throw doesNotApply(source, refused, `${rewriter.format} files`);
  return rewriter.rewrite(source, edit, context);
}

/** `what` is a plural, such as "relocatable objects". */
export function doesNotApply(source: ByteSource, field: EditField, what: string): InputError {
  return new InputError({ file: source.name }, `${spelling(FIELD_OPTIONS[field])} does not apply to ${what}`);
}
