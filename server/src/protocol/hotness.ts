import type { NoParams, Notification, Position, Request } from './message';

/** The hot lines of one file. It waits for the ranking, and answers null where the file has none. */
export const fileHeatRequest: Request<{ uri: string }, FileHeat | null> = { method: 'binlens/fileHeat' };

/** The hottest loops and functions of every program. It waits for the ranking. */
export const hotSpotsRequest: Request<NoParams, HotSpots> = { method: 'binlens/hotSpots' };

/** Whether the standard requests should answer with heat. */
export const heatVisibilityNotification: Notification<{ visible: boolean }> = { method: 'binlens/heatVisibility' };

export interface FileHeat {
  /** Of the document, where it is open. */
  readonly version?: number;
  /** Those at or above the threshold. `coverage` is the share of all work, with that of the calls on the line. */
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
  /** Its work, with the unit and whether that is exact. */
  readonly description: string;
  readonly loops: readonly HotSpot[];
  readonly functions: readonly HotSpot[];
  /** Plain text: what is missing from the figures, and how to get it. */
  readonly notes: readonly string[];
}

export interface HotSpot {
  /** The same after a rerun. */
  readonly key: string;
  /** These two are plain text. */
  readonly label: string;
  readonly description: string;
  /** Markdown. */
  readonly details: string;
  readonly coverage: number;
  /** Undefined where the source is not at hand. */
  readonly location?: { readonly uri: string; readonly position: Position };
  /** The loops in it. */
  readonly children: readonly HotSpot[];
}
