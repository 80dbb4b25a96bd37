// The interface over all formats of debug info. Addresses are link-time addresses.
import { type ByteString, type InputError, OutOfMemoryError } from '../bytes';

/** One function of an inline chain. */
export interface SymbolizedFrame extends FunctionInfo, SourcePosition {
  /** The mangled name. It is undefined for an inlined C function, which has only a `name`. */
  readonly linkageName: ByteString | undefined;
  readonly startAddress: bigint | undefined;
}

/** A function's name and declaration in the source. */
export interface FunctionInfo {
  /** The name in the source, without scope or parameters. It is undefined if only a symbol is known. */
  readonly name: ByteString | undefined;
  /** The file in which the function is declared. */
  readonly startFile: ByteString | undefined;
  readonly startLine: number;
}

/** A place in the source. A line or a column of 0 is unknown. */
export interface SourcePosition extends Declaration {
  readonly column: number;
  readonly discriminator: number;
  /** The file's text, where the debug info embeds it. */
  readonly source?: ByteString;
  /** Set where `skipLineZero` took the line from an earlier instruction. */
  readonly approximate?: boolean;
}

/**
 * Follows many addresses more cheaply than asking for each one's frames. Neighbours mostly have the same frames but
 * for the innermost line, column and discriminator.
 */
export interface AddressTracker extends Pick<SourcePosition, 'line' | 'column' | 'discriminator'> {
  /** Returns true only if nothing else differs from the previous address. It is fastest with ascending addresses. */
  moveTo(address: bigint): boolean;
  /**
   * Like `Module.frames`, but names the outermost function only by its symbol, which saves reading its DIEs.
   * Returns undefined if a line, a function or a symbol is missing.
   */
  namedFrames(): SymbolizedFrame[] | undefined;
}

export interface Declaration {
  readonly file: ByteString | undefined;
  readonly line: number;
}

export interface LocalVariable extends Declaration {
  readonly functionName: ByteString | undefined;
  readonly name: ByteString | undefined;
  /** The offset from the frame base, if the variable lives on the stack. */
  readonly frameOffset: number | undefined;
  readonly size: number | undefined;
  /** The offset of the variable's HWASan tag. */
  readonly tagOffset: number | undefined;
}

export interface AddressRange {
  readonly start: bigint;
  /** The end is exclusive. */
  readonly end: bigint;
}

export interface CompileUnit {
  /** The path of its main source file. */
  readonly name: ByteString;
  readonly ranges: readonly AddressRange[];
}

/** A run of instructions from one source position. For inlined code, that is the innermost position. */
export interface LineRow extends Declaration {
  /** The offset in bytes from the start of the requested range. */
  readonly offset: number;
  readonly size: number;
  readonly column: number;
  readonly discriminator: number;
}

/** Something that is missing, and why. */
export interface DebugInfoNote {
  /**
   * `absent`: no debug info was found. `incomplete`: a part of it is missing, such as a `.dwo` file.
   * `mismatch`: a file of another build was passed over. `damaged`: a part cannot be read.
   */
  readonly kind: 'absent' | 'incomplete' | 'mismatch' | 'damaged';
  /** A sentence without its full stop, which names the file. */
  readonly message: string;
  /** Set where the part is sound, but there was no memory to read it. */
  readonly outOfMemory?: OutOfMemoryError;
}

export function damageNote(error: InputError): DebugInfoNote {
  const note = { kind: 'damaged', message: error.message } as const;
  return error instanceof OutOfMemoryError ? { ...note, outOfMemory: error } : note;
}

export interface LookupOptions {
  /** How frames and rows give paths. `relative` leaves out the compilation folder, and `base` every folder. */
  readonly paths?: 'absolute' | 'relative' | 'base';
  /** For an instruction without a line, take that of the nearest before it. */
  readonly skipLineZero?: boolean;
}

/** No method throws for damaged input: it answers what it can, and reports a `DebugInfoNote` to whoever opened it. */
export interface DebugInfo {
  readonly format: 'dwarf' | 'debug-map' | 'pdb';
  /** The path of the file that holds the debug info. */
  readonly file: string;
  /** Returns the inline chain, innermost first, or [] if nothing is known. `section` matters only in an object file. */
  frames(address: bigint, section?: number): SymbolizedFrame[];
  /** Where the global variable that holds an address is declared. */
  declaration(address: bigint, section?: number): Declaration | undefined;
  /** The variables of the innermost function at an address, and of all that is inlined into it. */
  locals(address: bigint, section?: number): LocalVariable[];
  compileUnits(): CompileUnit[];
  /** Returns the rows that cover a function's range, clipped to that range and sorted by address. */
  lineRows(range: AddressRange, section?: number): LineRow[];
  /** What is missing from the answer for one address. */
  notesAt(address: bigint, section?: number): DebugInfoNote[];
}

export const UNKNOWN_FRAME = frameOf({ name: undefined, startFile: undefined, startLine: 0 }, undefined, undefined, {
  file: undefined,
  line: 0,
  column: 0,
  discriminator: 0,
  source: undefined,
  approximate: false,
});

/** Spreading would be shorter, but is slower and gives frames several shapes, which slows all that reads them. */
export function frameOf(
  { name, startFile, startLine }: FunctionInfo,
  linkageName: ByteString | undefined,
  startAddress: bigint | undefined,
  { file, line, column, discriminator, source, approximate }: SourcePosition,
): SymbolizedFrame {
  return {
    name,
    linkageName,
    file,
    line,
    column,
    discriminator,
    startFile,
    startLine,
    startAddress,
    source,
    approximate,
  };
}
