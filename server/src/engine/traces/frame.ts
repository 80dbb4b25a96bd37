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

export type Place =
  | { readonly origin: Origin; readonly value: bigint }
  | { readonly origin: 'symbol'; readonly value: bigint; readonly name: string; readonly size?: bigint }
  /** The log has the answer already. */
  | { readonly origin: 'source'; readonly source: SourcePlace };

/**
 * A return address is that of the instruction after a call, which may be on another line or in another function.
 * `exact`: it is not one, or whoever printed it has moved it back already. `return`: it is one.
 * `likely`: it is one unless the code shows no call there, as where a signal struck. `unknown`: only if the code shows one.
 */
export type Step = 'exact' | 'return' | 'likely' | 'unknown';

export interface Frame {
  /** The columns of the text that stands for it. */
  readonly start: number;
  readonly end: number;
  readonly place: Place;
  readonly step: Step;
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

/** A log's lines, counted from 0 and without their endings. A line that is not there is empty. */
export interface Lines {
  readonly count: number;
  at(line: number): string;
}

/** A range of a process's memory, from a list of mappings or images. */
export interface Mapping {
  readonly start: bigint;
  /** Undefined where the log gives only a load address. */
  readonly end?: bigint;
  /** What `start` is, as a place in the binary. */
  readonly place: { readonly origin: Origin; readonly value: bigint };
  readonly module?: ModuleHint;
  /** The list follows the frames that it explains. */
  readonly follows?: boolean;
}

/** What a line says that frames on other lines need. */
export type Fact =
  | { readonly kind: 'mapping'; readonly mapping: Mapping }
  | { readonly kind: 'images'; readonly images: () => readonly ModuleHint[] | undefined }
  | { readonly kind: 'firmware'; readonly fileHash: string };

/** The log around the line that is being read. Its text comes without colour codes. */
export interface Surroundings {
  /** The line `distance` after this one, or before it. */
  neighbour(distance: number): string;
  hasNeighbour(distance: number): boolean;
  /** The first fact of a kind on this line or a later one. */
  next<Kind extends Fact['kind']>(kind: Kind): Extract<Fact, { kind: Kind }> | undefined;
  mappingOf(address: bigint): Mapping | undefined;
}

/** One kind of trace. Its patterns are not anchored to the start of a line, which may hold any prefix. */
export interface TraceFormat {
  /** Undefined or empty where the line is not a frame of this format. */
  frames?(text: string, around: Surroundings): Frame[] | undefined;
  fact?(text: string, around: Surroundings): Fact | undefined;
  /** Its lines may be of any length, so its patterns must take linear time. */
  readonly readsLongLines?: boolean;
}
