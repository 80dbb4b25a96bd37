import { commandRow } from '../measure';

export const rows = [
  commandRow({ name: 'nm -C', workload: 'cov', budget: 1, ours: 'nm -C tests', peer: 'llvm-nm-22 -C tests' }),
];
