// What a source of debug info answers, whatever its format. Addresses are those that the file was linked at.
import type { ByteString } from '../bytes/byte-string';

/** One function of an inline chain. */
export interface Frame extends FunctionInfo, Position {
  /** Mangled. Undefined for an inlined C function, which has only a name. */
  readonly linkageName: ByteString | undefined;
  readonly startAddress: bigint | undefined;
}

/** What the source says of a function. */
export interface FunctionInfo {
  /** As the source spells it, without scope or parameters. Undefined where only a symbol is known. */
  readonly name: ByteString | undefined;
  /** Where it is declared. */
  readonly startFile: ByteString | undefined;
  readonly startLine: number;
}

/** A place in the source. A line or a column of 0 is unknown. */
export interface Position extends Declaration {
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
export interface Tracker extends Pick<Position, 'line' | 'column' | 'discriminator'> {
  /** True only if nothing else differs from the address before. It is quickest with rising addresses. */
  moveTo(address: bigint): boolean;
  /**
   * As `Module.frames`, but the outermost function is known only by its symbol, which saves reading its DIEs.
   * Undefined where a line, a function or a symbol is missing.
   */
  namedFrames(): Frame[] | undefined;
}

export interface Declaration {
  readonly file: ByteString | undefined;
  readonly line: number;
}

export interface LocalVariable extends Declaration {
  readonly functionName: ByteString | undefined;
  readonly name: ByteString | undefined;
  /** From the frame base, where the variable lives on the stack. */
  readonly frameOffset: number | undefined;
  readonly size: number | undefined;
  /** HWASan's. */
  readonly tagOffset: number | undefined;
}

export interface AddressRange {
  readonly start: bigint;
  /** Not part of the range. */
  readonly end: bigint;
}

export interface CompileUnit {
  /** The path of its main source file. */
  readonly name: ByteString;
  readonly ranges: readonly AddressRange[];
}

/** The instructions that one place in the source made. For inlined code, that is the innermost place. */
export interface LineRow extends Declaration {
  /** In bytes, from the start of the range that was asked for. */
  readonly offset: number;
  readonly size: number;
  readonly column: number;
  readonly discriminator: number;
  readonly isStatement: boolean;
}

/** Something that is missing, and why. */
export interface Note {
  /**
   * `absent`: no debug info was found. `incomplete`: a part of it is missing, such as a `.dwo` file.
   * `mismatch`: a file of another build was passed over. `damaged`: a part cannot be read.
   */
  readonly kind: 'absent' | 'incomplete' | 'mismatch' | 'damaged';
  /** A sentence without its full stop, which names the file. */
  readonly message: string;
}

export interface LookupOptions {
  /** For frames and rows. `relative` leaves out the folder in which the compiler ran, and `base` every folder. */
  readonly paths?: 'absolute' | 'relative' | 'base';
  /** For an instruction without a line, take that of the nearest before it. */
  readonly skipLineZero?: boolean;
}

/** No method throws for damaged input: it answers what it can, and reports a `Note` to whoever opened it. */
export interface DebugInfo {
  readonly format: 'dwarf' | 'debug-map' | 'pdb';
  /** The file that it comes from. */
  readonly file: string;
  /** The inline chain, innermost first. Empty where nothing is known. `section` matters only in an object file. */
  frames(address: bigint, section?: number): Frame[];
  /** Where the global variable that holds an address is declared. */
  declaration(address: bigint, section?: number): Declaration | undefined;
  /** The variables of the innermost function at an address, and of all that is inlined into it. */
  locals(address: bigint, section?: number): LocalVariable[];
  compileUnits(): CompileUnit[];
  /** The rows that cover a function's range, cut to it, in order of address. */
  lineRows(range: AddressRange, section?: number): LineRow[];
  /** What is missing from the answer for one address. */
  notesAt(address: bigint, section?: number): Note[];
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
  { file, line, column, discriminator, source, approximate }: Position,
): Frame {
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
