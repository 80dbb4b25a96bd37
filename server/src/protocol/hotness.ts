import type { NoParams, Notification, Position, Request } from './message';

/** The hot lines of one file. It waits for the ranking, and answers null where the file has none. */
export const fileHeatRequest: Request<{ uri: string }, FileHeat | null> = { method: 'binlens/fileHeat' };

/** The hottest loops and functions of every program. It waits for the ranking. */
export const hotSpotsRequest: Request<NoParams, HotSpots> = { method: 'binlens/hotSpots' };

/** Sets whether hovers, inlay hints and code lenses show hot spots. */
export const heatVisibilityNotification: Notification<{ visible: boolean }> = { method: 'binlens/heatVisibility' };

export interface FileHeat {
  /** The document's version, if it is open. */
  readonly version?: number;
  /** The lines at or above the threshold. `coverage` is a line's share of all work, including its calls. */
  readonly lines: readonly { readonly line: number; readonly coverage: number }[];
}

export interface HotSpots {
  readonly programs: readonly HotProgram[];
  /** Plain text: why something was not ranked. */
  readonly problems: readonly string[];
}

export interface HotProgram {
  readonly path: string;
  readonly name: string;
  /** The program's total work, with its unit and whether the figure is exact. */
  readonly description: string;
  readonly loops: readonly HotSpot[];
  readonly functions: readonly HotSpot[];
  /** Plain text: what is missing from the figures, and how to get it. */
  readonly notes: readonly string[];
}

export interface HotSpot {
  /** An ID that stays the same after the program is run again. */
  readonly key: string;
  /** The label and the description are plain text. */
  readonly label: string;
  readonly description: string;
  /** Markdown. */
  readonly details: string;
  readonly coverage: number;
  /** Undefined if the source file was not found. */
  readonly location?: { readonly uri: string; readonly position: Position };
  /** The loops nested in this loop or function. */
  readonly children: readonly HotSpot[];
}
