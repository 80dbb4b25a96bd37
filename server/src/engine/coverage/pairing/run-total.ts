import { attempt, type InputError } from '../../bytes';
import type { FunctionTable, InstrProfile } from '../../formats/instrprof/profile';
import { addToSums, type ProfileSum } from '../../profiles/profile-sum';

/** Some profiles added up, and why others of them could not be. */
interface Subtotal {
  readonly profiles: readonly InstrProfile[];
  readonly sums: readonly ProfileSum[];
  readonly errors: readonly InputError[];
}

const MIN_GROUP_SIZE = 4;

/**
 * The sum of a run's profiles. It keeps about √n subtotals of √n profiles each, so that after one test is rerun only
 * that test's group is read again.
 */
export class RunTotal {
  readonly sums: readonly ProfileSum[];
  readonly errors: readonly InputError[];

  /** The subtotals of `earlier` are reused where their profiles are still the same. */
  static of(profiles: readonly InstrProfile[], earlier: RunTotal | undefined): RunTotal {
    const left = new Set(profiles);
    const subtotals = earlier?.subtotals ?? [];
    const intact = subtotals.filter((subtotal) => subtotal.profiles.every((profile) => left.has(profile)));
    const isSame = earlier?.count === profiles.length && intact.length === subtotals.length;
    if (isSame) return earlier;

    const size = Math.max(MIN_GROUP_SIZE, Math.ceil(Math.sqrt(profiles.length)));
    const kept = intact.filter((subtotal) => 2 * subtotal.profiles.length > size);
    for (const subtotal of kept) for (const profile of subtotal.profiles) left.delete(profile);
    for (const rest = [...left]; rest.length > 0;) kept.push(subtotalOf(rest.splice(0, size)));
    return new RunTotal(kept, profiles.length);
  }

  private constructor(
    private readonly subtotals: readonly Subtotal[],
    private readonly count: number,
  ) {
    this.errors = subtotals.flatMap(({ errors }) => errors);
    const parts = subtotals.flatMap(({ sums }) => sums);
    const total = new Map<FunctionTable, ProfileSum>();
    if (subtotals.length > 1) for (const part of parts) addToSums(total, part);
    this.sums = subtotals.length > 1 ? [...total.values()] : parts;
  }
}

function subtotalOf(profiles: readonly InstrProfile[]): Subtotal {
  const sums = new Map<FunctionTable, ProfileSum>();
  const errors = profiles.flatMap((profile) => attempt(() => addToSums(sums, profile)) ?? []);
  return { profiles, sums: [...sums.values()], errors };
}
