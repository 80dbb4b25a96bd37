import { scratch } from '../../support/scratch';
import { commandRow } from '../measure';

const outputs = scratch();

function row(name, workload, line, limits = {}) {
  const [tool, ...args] = line.split(' ');
  const peer = `llvm-${tool}-22 ${args.join(' ')} ${outputs}/theirs`;
  return commandRow({ name, workload, ours: `${line} ${outputs}/ours`, peer, budget: 1, ...limits });
}

export const rows = [
  row('strip, a program', 'cov', 'strip tests -o'),
  row('objcopy -g, a static library', 'symbols', 'objcopy -g libstdc++.a'),
  // Only its memory has a budget.
  row('strip, a 295 MB debug file', 'big', 'strip plain.debug -o', { budget: Infinity, megabytes: 200 }),
];
