/** The values are those of LLVM's exports. Among regions with the same range, the lowest kind takes precedence. */
export const enum RegionKind {
  Code,
  Expansion,
  Skipped,
  Gap,
  Branch,
  Decision,
  Condition,
}

/** Sets of region kinds, with a bit for each kind. */
export const enum KindMask {
  Code = 1 << RegionKind.Code,
  Expansion = 1 << RegionKind.Expansion,
  /** The kinds that give a count to their source range. */
  Counted = (1 << RegionKind.Branch) - 1,
  Decision = 1 << RegionKind.Decision,
  Condition = 1 << RegionKind.Condition,
  Branch = (1 << RegionKind.Branch) | Condition,
}

/** A counter is a tag in its low two bits, and above them the index of a profile counter or of an expression. */
export const enum CounterTag {
  Zero,
  Profile,
  Subtract,
  Add,
  Mask = 3,
  Bits = 2,
}
export const ZERO_COUNTER = 0;

/** The end column of a region that covers whole lines. */
export const END_OF_LINE = 0x7fffffff;
export const NO_REGION = -1;

/** Lines and columns count from 1, and columns count bytes. The end column is exclusive. */
export interface SourceRange {
  readonly startLine: number;
  readonly startColumn: number;
  readonly endLine: number;
  readonly endColumn: number;
}

export interface Region extends SourceRange {
  readonly kind: RegionKind;
  /** The view that contains the region, which LLVM calls `FileID`. */
  readonly view: number;
  /** For a branch, this counts the true outcome. An expansion has the counter of its view's first region. */
  readonly counter: number;
  readonly falseCounter: number;
  /** The view that an expansion region expands, which LLVM calls `ExpandedFileID`. */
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

/** The offset of each member of `Region` in a region's words. */
export const enum RegionField {
  Kind,
  View,
  Counter,
  FalseCounter,
  ExpandedView,
  StartLine,
  StartColumn,
  EndLine,
  EndColumn,
  Width,
}

type Column = 'viewFiles' | 'viewStarts' | 'viewUses' | 'operands' | 'words' | 'kinds' | 'mcdc';

/**
 * One function's mapping regions. A view is what LLVM calls a virtual file or file ID: there is one for the function's
 * own text, and one for each macro or file expanded in it. Code that scans a whole program reads `words` directly, and
 * a `Region` object is made only on request.
 */
export class FunctionRegions {
  /** For each view, an index into the translation unit's file names. */
  declare readonly viewFiles: readonly number[];
  /** For each view, the index of its first region; then the number of regions. */
  declare readonly viewStarts: readonly number[];
  /** For each view, the index of the region that expands it, or `NO_REGION`. */
  declare readonly viewUses: readonly number[];
  /** Expression `n` has its left operand at `2n` and its right at `2n + 1`. */
  declare readonly operands: readonly number[];
  /** `RegionField.Width` words for each region, by view and then in source order. Any further words are unused. */
  declare readonly words: Int32Array;
  /** The `KindMask` of the kinds that occur. */
  declare readonly kinds: number;
  /** The MC/DC parameters, by region index. */
  declare readonly mcdc: ReadonlyMap<number, Region['mcdc']> | undefined;
  declare readonly count: number;
  /** The view of the function's own text, or -1 if every view is expanded. */
  declare readonly mainView: number;
  private objects: Region[] | undefined;
  private hasAllObjects = false;

  constructor(columns: Pick<FunctionRegions, Column>) {
    this.viewFiles = columns.viewFiles;
    this.viewStarts = columns.viewStarts;
    this.viewUses = columns.viewUses;
    this.operands = columns.operands;
    this.words = columns.words;
    this.kinds = columns.kinds;
    this.mcdc = columns.mcdc;
    this.count = columns.viewStarts[columns.viewFiles.length];
    this.mainView = columns.viewUses.indexOf(NO_REGION);
  }

  get regions(): readonly Region[] {
    if (!this.hasAllObjects) for (let index = 0; index < this.count; index++) this.region(index);
    this.hasAllObjects = true;
    return this.objects ?? [];
  }

  /** Returns the same object for the same index each time. */
  region(index: number): Region {
    this.objects ??= new Array<Region>(this.count);
    return (this.objects[index] ??= this.makeRegion(index));
  }

  field(index: number, field: RegionField): number {
    return this.words[index * RegionField.Width + field];
  }

  /** Returns the first region of one of `kinds` from `start` up to `end`, or `NO_REGION`. */
  find(kinds: KindMask, start: number, end: number = this.count): number {
    if ((this.kinds & kinds) === 0) return NO_REGION;
    for (let index = start; index < end; index++) {
      if ((1 << this.words[index * RegionField.Width + RegionField.Kind]) & kinds) return index;
    }
    return NO_REGION;
  }

  /** The indexes of the regions of one of `kinds`, in one view or in all. */
  indexesOf(kinds: KindMask, view?: number): number[] {
    const end = view === undefined ? this.count : this.viewStarts[view + 1];
    const indexes: number[] = [];
    let index = this.find(kinds, view === undefined ? 0 : this.viewStarts[view], end);
    for (; index !== NO_REGION; index = this.find(kinds, index + 1, end)) indexes.push(index);
    return indexes;
  }

  /** Returns the first counted region of a view, which is where the function or macro starts. */
  firstOf(view: number): number {
    return this.find(KindMask.Counted, this.viewStarts[view], this.viewStarts[view + 1]);
  }

  /** Whether the view is the function's own text, or a macro whose use there is recorded. */
  isReachable(view: number): boolean {
    let outer = view;
    while (this.viewUses[outer] !== NO_REGION) outer = this.field(this.viewUses[outer], RegionField.View);
    return outer === this.mainView;
  }

  private makeRegion(index: number): Region {
    const { words } = this;
    const at = index * RegionField.Width;
    return {
      kind: words[at + RegionField.Kind],
      view: words[at + RegionField.View],
      counter: words[at + RegionField.Counter],
      falseCounter: words[at + RegionField.FalseCounter],
      expandedView: words[at + RegionField.ExpandedView],
      mcdc: this.mcdc?.get(index),
      startLine: words[at + RegionField.StartLine],
      startColumn: words[at + RegionField.StartColumn],
      endLine: words[at + RegionField.EndLine],
      endColumn: words[at + RegionField.EndColumn],
    };
  }
}
