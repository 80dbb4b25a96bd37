import { scratch } from '../../support/scratch';
import { commandRow } from '../measure';

const merged = `${scratch()}/merged.profdata`;

export const rows = [
  commandRow({
    name: 'hot, against merge and lcov export',
    workload: 'cov',
    budget: 3,
    megabytes: 400,
    ours: 'hot tests shard-*.profraw --json',
    peer: `llvm-profdata-22 merge shard-*.profraw -o ${merged} && llvm-cov-22 export -format=lcov tests -instr-profile ${merged}`,
  }),
];
