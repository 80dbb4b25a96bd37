import { compareBytes, toByteString } from '../../engine/bytes';
import { byLargest } from '../../engine/formats/count';
import { CUTOFF_SCALE } from '../../engine/formats/profile-summary';
import {
  type FunctionSampleOverlap,
  type Intersection,
  type SampleOverlap,
  shareOf,
} from '../../engine/profiles/sample-overlap';
import type { Output } from '../core';
import { percent } from './summary-text';

/** Chooses the functions that get a row of their own. */
export interface DetailFilter {
  readonly text: string;
  readonly minCount: number | bigint;
  /** In parts per million. */
  readonly similarityBelow: number;
}

const COLUMNS = [
  ['Base weight', 0],
  ['Test weight', 15],
  ['Similarity', 30],
  ['Overlap', 43],
  ['Base unique', 53],
  ['Test unique', 67],
  ['Base samples', 81],
  ['Test samples', 96],
  ['Function name', 111],
] as const;

export function printSampleOverlap(out: Output, overlap: SampleOverlap, filter: DetailFilter): void {
  const { similarity, samples, functions, hotFunctions, hotBlocks } = overlap;
  const lines = [
    'Program level:',
    `  Whole program profile similarity: ${percent(similarity, 1, 3)}`,
    `  Whole program sample overlap: ${share(samples.shared, samples.union, 3)}`,
    `    percentage of samples unique in base profile: ${share(samples.onlyInBase, samples.base, 3)}`,
    `    percentage of samples unique in test profile: ${share(samples.onlyInTest, samples.test, 3)}`,
    `    total samples in base profile: ${samples.base}`,
    `    total samples in test profile: ${samples.test}`,
    ...countLines('Function', 'functions', functions),
    ...countLines('Hot-function', 'hot functions', hotFunctions),
    ...countLines('Hot-block', 'hot blocks', hotBlocks),
  ];
  out.print(`${lines.join('\n')}\n`);
  printDetails(out, overlap, filter);
}

function countLines(title: string, items: string, { shared, union, onlyInBase, onlyInTest }: Intersection): string[] {
  return [
    `  ${title} overlap: ${union === 0n ? percent(1, 1, 3) : share(shared, union, 3)}`,
    `    overlap ${items}: ${shared}`,
    `    ${items} unique in base profile: ${onlyInBase}`,
    `    ${items} unique in test profile: ${onlyInTest}`,
  ];
}

function printDetails(out: Output, { details, samples: whole }: SampleOverlap, filter: DetailFilter): void {
  const text = toByteString(filter.text);
  const isListed = ({ name, isInBase, similarity, hottestTestBlock }: FunctionSampleOverlap): boolean =>
    hottestTestBlock >= filter.minCount ||
    (isInBase && (similarity < filter.similarityBelow / CUTOFF_SCALE || (text !== '' && name.includes(text))));
  const listed = details
    .filter(isListed)
    .sort((a, b) => byLargest(a.samples.base, b.samples.base) || compareBytes(a.name, b.name));
  if (listed.length === 0) return;

  const printRow = (cells: readonly (string | bigint)[]): void =>
    void out.print(`${cells.map(String).reduce((row, cell, i) => `${row} `.padEnd(COLUMNS[i][1]) + cell)}\n`);
  out.print('Function-level details:\n');
  printRow(COLUMNS.map(([title]) => title));
  for (const { name, similarity, samples } of listed) {
    const shares = [
      shareOf(samples.base, whole.base),
      shareOf(samples.test, whole.test),
      similarity,
      shareOf(samples.shared, samples.union),
      shareOf(samples.onlyInBase, samples.base),
      shareOf(samples.onlyInTest, samples.test),
    ];
    printRow([...shares.map((each) => percent(each, 1)), samples.base, samples.test, name]);
  }
}

function share(part: bigint, whole: bigint, digits: number): string {
  return percent(shareOf(part, whole), 1, digits);
}
