import type { StackFrame, ModuleHint, Origin } from '../process/frame';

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
  readonly location: { readonly origin: Origin; readonly value: bigint };
  readonly module?: ModuleHint;
  /** The list follows the frames that it explains. */
  readonly follows?: boolean;
}

/** What a line says that frames on other lines need. */
export type LogFact =
  | { readonly kind: 'mapping'; readonly mapping: Mapping }
  | { readonly kind: 'images'; readonly images: () => readonly ModuleHint[] | undefined }
  | { readonly kind: 'firmware'; readonly fileHash: string };

/** The log around the line that is being read. Its text comes without colour codes. */
export interface LogSurroundings {
  /** The line `distance` after this one, or before it. */
  neighbour(distance: number): string;
  hasNeighbour(distance: number): boolean;
  /** The first fact of a kind on this line or a later one. */
  next<Kind extends LogFact['kind']>(kind: Kind): Extract<LogFact, { kind: Kind }> | undefined;
  mappingOf(address: bigint): Mapping | undefined;
}

/** One kind of trace. Its patterns are not anchored to the start of a line, which may hold any prefix. */
export interface TraceFormat {
  /** Undefined or empty where the line is not a frame of this format. */
  frames?(text: string, around: LogSurroundings): StackFrame[] | undefined;
  fact?(text: string, around: LogSurroundings): LogFact | undefined;
  /** Its lines may be of any length, so its patterns must take linear time. */
  readonly readsLongLines?: boolean;
}
