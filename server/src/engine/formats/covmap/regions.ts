import type { Cursor } from '../../bytes/cursor';

/** Numbered as LLVM's exports number them. Of regions with the same extent, the lowest kind decides. */
export const RegionKind = { Code: 0, Expansion: 1, Skipped: 2, Gap: 3, Branch: 4, Decision: 5, Condition: 6 } as const;

/** A counter is a tag in its low two bits, and above them the index of a profile counter or of an expression. */
export const CounterTag = { Zero: 0, Profile: 1, Subtract: 2, Add: 3 } as const;
export const COUNTER_TAG_BITS = 2;
export const COUNTER_TAG_MASK = 3;
export const ZERO_COUNTER = 0;

/** The end column of a region that covers whole lines. */
export const END_OF_LINE = 0x7fffffff;

/** Lines and columns count from 1, columns in bytes. The end column is the first one after the extent. */
export interface Extent {
  readonly startLine: number;
  readonly startColumn: number;
  readonly endLine: number;
  readonly endColumn: number;
}

export interface Region extends Extent {
  readonly kind: number;
  /** The view that it lies in. */
  readonly view: number;
  /** For a branch, how often it was true. An expansion has the counter of its view's first region. */
  counter: number;
  readonly falseCounter: number;
  /** The view that an expansion stands for. */
  readonly expandedView: number;
  readonly mcdc: DecisionParameters | ConditionParameters | undefined;
}

export interface DecisionParameters {
  readonly bitmapIndex: number;
  readonly conditions: number;
}

export interface ConditionParameters {
  readonly id: number;
  /** The condition evaluated next when this one is false and when it is true; -1 where the decision is made. */
  readonly next: readonly [whenFalse: number, whenTrue: number];
}

/** One function's mapping. It has a view of its own text, and one more for each macro or file expanded in it. */
export interface FunctionRegions {
  /** For each view, an index into the translation unit's file names. */
  readonly viewFiles: number[];
  /** Expression `n` has its left operand at `2n` and its right at `2n + 1`. */
  readonly operands: number[];
  /** By view, then in source order. */
  readonly regions: Region[];
  /** For each view, the index of its first region; then the number of regions. */
  readonly viewStarts: number[];
  /** For each view, the region that expands it, if any. */
  readonly expansions: (Region | undefined)[];
}

const EXPANSION_BIT = 4;
const PSEUDO_COUNTER_BITS = 3;
const GAP_BIT = 2 ** 31;
const SMALLEST_REGION = 5;
/** Reports list every line of a region, so a damaged length must not run to billions. */
export const LAST_LINE = 1 << 24;
const DEEPEST_EXPANSION = 4096;

export function readViewFiles(cursor: Cursor, fileCount: number): number[] {
  const viewFiles: number[] = [];
  for (let left = cursor.checkCount(cursor.uleb(), 1, 'files'); left > 0; left--) {
    const file = cursor.uleb();
    if (file >= fileCount) throw cursor.error(`a function refers to file ${file} of ${fileCount}`);
    viewFiles.push(file);
  }
  return viewFiles;
}

export function readRegions(cursor: Cursor, fileCount: number): FunctionRegions {
  const viewFiles = readViewFiles(cursor, fileCount);
  const expressions = cursor.checkCount(cursor.uleb(), 2, 'expressions');
  const operands: number[] = [];
  for (let i = 0; i < 2 * expressions; i++) operands.push(checkCounter(cursor, readSmall(cursor), expressions));

  const regions: Region[] = [];
  const viewStarts = [0];
  const expansions: (Region | undefined)[] = viewFiles.map(() => undefined);
  for (let view = 0; view < viewFiles.length; view++) {
    let line = 0;
    for (let left = cursor.checkCount(cursor.uleb(), SMALLEST_REGION, 'regions'); left > 0; left--) {
      const region = readRegion(cursor, view, line, expressions);
      line = region.startLine;
      regions.push(region);
      if (region.kind !== RegionKind.Expansion) continue;
      if (region.expandedView >= viewFiles.length || expansions[region.expandedView]) {
        throw cursor.error('an expansion refers to a missing file, or to one that is expanded elsewhere');
      }
      expansions[region.expandedView] = region;
    }
    viewStarts.push(regions.length);
  }
  const mapping = { viewFiles, operands, regions, viewStarts, expansions };
  if (viewFiles.length > 1 || expansions[0]) linkExpansions(cursor, mapping);
  return mapping;
}

function readRegion(cursor: Cursor, view: number, previousLine: number, expressions: number): Region {
  const lead = readSmall(cursor);
  let kind: number = RegionKind.Code;
  let counter = ZERO_COUNTER;
  let falseCounter = ZERO_COUNTER;
  let expandedView = 0;
  let mcdc: Region['mcdc'];
  if ((lead & COUNTER_TAG_MASK) !== CounterTag.Zero) {
    counter = checkCounter(cursor, lead, expressions);
  } else if (lead & EXPANSION_BIT) {
    kind = RegionKind.Expansion;
    expandedView = lead >> PSEUDO_COUNTER_BITS;
  } else {
    kind = lead >> PSEUDO_COUNTER_BITS;
    if (kind === RegionKind.Branch || kind === RegionKind.Condition) {
      counter = checkCounter(cursor, readSmall(cursor), expressions);
      falseCounter = checkCounter(cursor, readSmall(cursor), expressions);
      if (kind === RegionKind.Condition) mcdc = readCondition(cursor);
    } else if (kind === RegionKind.Decision) {
      mcdc = { bitmapIndex: readSmall(cursor), conditions: readSmall(cursor) };
    } else if (kind !== RegionKind.Code && kind !== RegionKind.Skipped) {
      throw cursor.error(`unknown kind of region ${kind}`);
    }
  }

  const startLine = previousLine + readSmall(cursor);
  let startColumn = readSmall(cursor);
  const endLine = startLine + readSmall(cursor);
  const endField = cursor.uleb();
  if (endField >= GAP_BIT) kind = RegionKind.Gap;
  let endColumn = endField & END_OF_LINE;
  if (startColumn === 0 && endColumn === 0) {
    startColumn = 1;
    endColumn = END_OF_LINE;
  }
  if (endLine > LAST_LINE) throw cursor.error(`a region ends on line ${endLine}, past the limit of ${LAST_LINE}`);
  if (startLine === endLine && startColumn > endColumn) throw cursor.error('a region ends before it starts');
  return { kind, view, counter, falseCounter, expandedView, mcdc, startLine, startColumn, endLine, endColumn };
}

function readCondition(cursor: Cursor): ConditionParameters {
  const id = readSmall(cursor) - 1;
  const whenTrue = readSmall(cursor) - 1;
  return { id, next: [readSmall(cursor) - 1, whenTrue] };
}

/** Gives each expansion its counter, and makes sure that following expansions outwards always ends. */
function linkExpansions(cursor: Cursor, { regions, viewStarts, expansions }: FunctionRegions): void {
  for (const expansion of expansions) {
    let depth = 0;
    for (let outer = expansion; outer; outer = expansions[outer.view]) {
      if (++depth > DEEPEST_EXPANSION) throw cursor.error('expansions form a cycle, or nest too deeply');
    }
  }
  for (const expansion of expansions) {
    if (!expansion) continue;
    let first: Region | undefined = expansion;
    while (first?.kind === RegionKind.Expansion) {
      const view: number = first.expandedView;
      first = viewStarts[view] < viewStarts[view + 1] ? regions[viewStarts[view]] : undefined;
    }
    expansion.counter = first?.counter ?? ZERO_COUNTER;
  }
}

function checkCounter(cursor: Cursor, counter: number, expressions: number): number {
  const tag = counter & COUNTER_TAG_MASK;
  if (tag >= CounterTag.Subtract && counter >> COUNTER_TAG_BITS >= expressions) {
    throw cursor.error('a counter refers to a missing expression');
  }
  return tag === CounterTag.Zero ? ZERO_COUNTER : counter;
}

function readSmall(cursor: Cursor): number {
  const value = cursor.uleb();
  if (value > END_OF_LINE) throw cursor.error(`the number ${value} is too large for its field`);
  return value | 0;
}
