import type { ByteString } from '../../bytes';
import { KindMask } from '../../formats/covmap/regions';
import type { CountedFunction } from '../counting/counted-function';
import type { Segments } from '../counting/segments';
import { addLcovBranches, LcovBranches } from './lcov-branches';
import { SpanSum } from '../counting/spans';
import { SummaryBuilder } from './summary';

/** Selects the totals to compute. The others stay empty. */
export interface TotalsSelection {
  readonly summary?: boolean;
  /** MC/DC conditions cost more than the summary's other figures. */
  readonly conditions?: boolean;
  readonly spans?: boolean;
  readonly branches?: 'unified' | 'apart';
}

/** The totals of one file, over the functions that were added. */
export interface FileTotals {
  readonly path: ByteString;
  /** Summarizes the functions defined in the file. */
  readonly summaryBuilder: SummaryBuilder;
  /** The regions summed over all instantiations, and over all uses of the macros that the file defines. */
  readonly spans: SpanSum;
  readonly branches: LcovBranches;
}

const NO_SPANS = new SpanSum();

/** Computes totals for several files at once, so that a function that uses macros of several files is counted once. */
export class TotalsBuilder {
  hasClampedCounts = false;
  private readonly files = new Map<ByteString, FileTotals>();
  /** The file of each view of the function that is being added. */
  private readonly filesByView: (FileTotals | undefined)[] = [undefined];

  constructor(
    paths: readonly ByteString[],
    private readonly selection: TotalsSelection,
    scratch: Segments,
  ) {
    for (const path of paths) {
      this.files.set(path, {
        path,
        summaryBuilder: new SummaryBuilder(selection.conditions ?? false, scratch),
        spans: selection.spans ? new SpanSum() : NO_SPANS,
        branches: new LcovBranches(selection.branches === 'unified'),
      });
    }
  }

  /** This is a property so that it can be passed as a `GroupVisitor`. */
  readonly add = (counted: CountedFunction, size: number, weight: number): void => {
    const paths = counted.mapping.paths(counted.row);
    const { viewFiles, kinds } = counted.layout;
    const { selection, files, filesByView } = this;
    if (counted.clamped.length > 0) this.hasClampedCounts = true;
    if (selection.summary) files.get(paths[viewFiles[counted.mainView]])?.summaryBuilder.add(counted, size);
    if (!selection.spans && !selection.branches) return;
    for (let view = 0; view < viewFiles.length; view++) {
      const isAsBefore = view > 0 && viewFiles[view] === viewFiles[view - 1];
      const file = (filesByView[view] = isAsBefore ? filesByView[view - 1] : files.get(paths[viewFiles[view]]));
      if (selection.spans) file?.spans.addView(counted, view, weight);
    }
    if (selection.branches && kinds & KindMask.Branch) addLcovBranches(counted, weight, filesByView);
  };

  of(path: ByteString): FileTotals {
    return this.files.get(path)!;
  }
}
