import { scratch } from '../../support/scratch';
import { commandRow } from '../measure';

const merge = `merge shard-*.profraw -o ${scratch()}/merged.profdata`;

export const rows = [
  commandRow({
    name: 'profdata merge',
    workload: 'cov',
    budget: 0.7,
    ours: `profdata ${merge}`,
    peer: `llvm-profdata-22 ${merge}`,
  }),
];
