import { commandRow } from '../measure';

const FEW = '-e plain.debug $(head -30 plain.addresses)';
const MANY = '-e plain.debug < plain.addresses';
const PYTHON = '-e python < python.addresses';

export const rows = [
  commandRow({
    name: 'symbolizer, 30 addresses in 295 MB',
    workload: 'big',
    budget: 0.4,
    memory: 0.5,
    ours: `symbolizer ${FEW}`,
    peer: `llvm-symbolizer-22 ${FEW}`,
  }),
  commandRow({
    name: 'symbolizer, 100,000 addresses in 295 MB',
    workload: 'big',
    budget: 0.7,
    ours: `symbolizer ${MANY}`,
    peer: `llvm-symbolizer-22 ${MANY}`,
  }),
  commandRow({
    name: 'symbolizer, 100,000 addresses in Python',
    workload: 'symbols',
    budget: 1,
    ours: `symbolizer ${PYTHON}`,
    peer: `addr2line -fiC ${PYTHON}`,
  }),
];
