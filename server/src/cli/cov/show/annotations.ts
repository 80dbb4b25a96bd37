import { isPossible } from '../../../engine/coverage/counting/counted-function';
import type { TestVector } from '../../../engine/coverage/counting/decision-graph';
import {
  isCovered,
  isMasked,
  type MaskedDecision,
  missingOutcomes,
} from '../../../engine/coverage/counting/masked-decisions';
import type { Decision } from '../../../engine/coverage/counting/mcdc';
import { Tally } from '../../../engine/coverage/counting/tally';
import type { CountedRegion } from '../../../engine/coverage/llvm-report/view';
import { addCounts, type Count, threeDigits } from '../../../engine/formats/count';
import { fixed } from '../../core/numbers';
import { paint, percentText } from '../report/table';
import type { ListingStyle } from './listing';

export const ListingColor = {
  Heading: '\x1b[0;36m',
  Warning: '\x1b[0;31m',
  SeveralRegions: '\x1b[0;35m',
  Missed: '\x1b[0;41m',
  Expansion: '\x1b[0;46m',
} as const;

export function shortCount(count: Count, { binaryCounts }: ListingStyle): string {
  return binaryCounts ? String(Number(count > 0)) : threeDigits(count);
}

export function branchText({ region, count, falseCount }: CountedRegion, style: ListingStyle): string {
  const total = Number(addCounts(count, falseCount));
  const outcome = (name: string, counter: number, taken: Count): string => {
    if (!isPossible(counter)) return 'Folded';
    const percent = `${fixed(total === 0 ? 0 : (Number(taken) / total) * 100, 2)}%`;
    const figure = style.branches === 'percent' ? percent : shortCount(taken, style);
    return `${name}: ${figure}`;
  };
  const outcomes =
    isPossible(region.counter) || isPossible(region.falseCounter)
      ? `${outcome('True', region.counter, count)}, ${outcome('False', region.falseCounter, falseCount)}`
      : 'Folded - Ignored';
  return `Branch (${region.startLine}:${region.startColumn}): [${outcomes}]`;
}

export function decisionLines(decision: Decision | MaskedDecision, style: ListingStyle): string[] {
  if (isMasked(decision)) return maskedDecisionLines(decision, style);
  const { region, conditions, executed } = decision;
  const names = conditions.map((_, i) => `C${i + 1}`);
  const tally = new Tally();
  const pairs = conditions.map(({ isConstant, pair }, i) => {
    if (!isConstant) tally.count(pair !== undefined);
    const verdict = isConstant ? 'constant folded' : pair ? `covered: (${pair[0] + 1},${pair[1] + 1})` : 'not covered';
    return `  ${names[i]}-Pair: ${verdict}`;
  });
  const vector = ({ values, result }: TestVector, index: number): string => {
    const cells = values.map((value, i) =>
      conditions[i].isConstant ? 'C' : value === undefined ? '-' : value ? 'T' : 'F',
    );
    return `  ${index + 1} { ${cells.join(',  ')}  = ${result ? 'T' : 'F'}      }`;
  };
  const isComplete = tally.total > 0 && tally.covered === tally.total;
  return [
    `---> MC/DC Decision Region (${region.startLine}:${region.startColumn}) to (${region.endLine}:${region.endColumn})`,
    '',
    `  Number of Conditions: ${conditions.length}`,
    ...conditions.map(({ region }, i) => `     Condition ${names[i]} --> (${region.startLine}:${region.startColumn})`),
    '',
    '  Executed MC/DC Test Vectors:',
    '',
    ...(executed.length > 0 ? [`     ${names.join(', ')}    Result`, ...executed.map(vector)] : ['     None.']),
    '',
    ...pairs,
    `  MC/DC Coverage for Decision: ${paint(style, isComplete ? undefined : ListingColor.Missed, percentText(tally))}`,
    '',
  ];
}

function maskedDecisionLines({ region, outcomes }: MaskedDecision, style: ListingStyle): string[] {
  const tally = new Tally();
  const verdicts = outcomes.map((each, i) => {
    tally.count(isCovered(each));
    return `  C${i + 1}: ${isCovered(each) ? 'covered' : `not covered (${missingOutcomes(each).join(' ')})`}`;
  });
  const color = tally.covered === tally.total ? undefined : ListingColor.Missed;
  return [
    `---> MC/DC Decision on Line ${region.startLine}`,
    '',
    `  Number of Conditions: ${outcomes.length}`,
    '',
    ...verdicts,
    `  MC/DC Coverage for Decision: ${paint(style, color, percentText(tally))}`,
    '',
  ];
}
