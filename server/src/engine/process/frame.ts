import type { ObjectFormat } from '../formats/object-file';

/** What a log says about the binary that a frame ran in. */
export interface ModuleHint {
  /** A path on the machine that crashed, or a bare name. */
  readonly path?: string;
  /** In lower-case hexadecimal. */
  readonly buildId?: string;
  /** The start of the SHA-256 of the whole file, which ESP-IDF prints in place of a build ID. */
  readonly fileHash?: string;
  /** As Apple spells it: `arm64e`. */
  readonly architecture?: string;
  /** Where the kind of trace tells it. */
  readonly format?: ObjectFormat;
}

/** A place in a source file. Lines and columns count from 1, and 0 is an unknown column. */
export interface SourcePlace {
  readonly file: string;
  readonly line: number;
  readonly column: number;
}

/**
 * What a number counts from.
 * `linked`: it is the address that the linker gave. `image`: from the first loaded byte. `file`: from the start of the
 * file. `text`: from the start of `.text`. `runtime`: it is an address in a process whose layout the log does not give.
 */
export type Origin = 'linked' | 'image' | 'file' | 'text' | 'runtime';

export type FrameLocation =
  | { readonly origin: Origin; readonly value: bigint }
  | { readonly origin: 'symbol'; readonly value: bigint; readonly name: string; readonly size?: bigint }
  /** The log has the answer already. */
  | { readonly origin: 'source'; readonly source: SourcePlace };

/**
 * A return address is that of the instruction after a call, which may be on another line or in another function.
 * `exact`: it is not one, or whoever printed it has moved it back already. `return`: it is one.
 * `likely`: it is one unless the code shows no call there, as where a signal struck. `unknown`: only if the code shows one.
 */
export type AddressKind = 'exact' | 'return' | 'likely' | 'unknown';

export interface StackFrame {
  /** The columns of the text that stands for it. */
  readonly start: number;
  readonly end: number;
  readonly location: FrameLocation;
  readonly addressKind: AddressKind;
  readonly module?: ModuleHint;
  /** The address in the process, where the log has it besides `place`. */
  readonly runtime?: bigint;
  /** What to call it where its text says little. */
  readonly label?: string;
  /** Ordinary text can look like this too, so it counts only if a binary has code there. */
  readonly isTentative?: boolean;
  /** It stands alone or in a list of addresses, so it is a frame if the user says that the text is a trace. */
  readonly isListed?: boolean;
  /** Lines that have not arrived yet may say more about it. */
  readonly awaitsMore?: boolean;
}

/** The frames of one stack trace, from the line `first` to the line `last`. */
export interface Stack {
  readonly first: number;
  readonly last: number;
  /** The frames' runtime return addresses, each once. */
  readonly returnAddresses: readonly bigint[];
}
