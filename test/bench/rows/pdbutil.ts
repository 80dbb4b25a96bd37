import { commandRow } from '../measure';

export const rows = [
  commandRow({
    name: 'pdbutil dump -types',
    workload: 'pdb',
    budget: 0.8,
    ours: 'pdbutil dump -types tests.pdb',
    peer: 'llvm-pdbutil-22 dump -types tests.pdb',
  }),
];
