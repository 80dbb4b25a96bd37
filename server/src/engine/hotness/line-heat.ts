import type { ByteString } from '../bytes';
import { newProfiledFunction, type ProfiledPlace, type ProfiledProgram, type WorkUnit } from './program';

/** A function's work according to a profile that records neither loops nor calls, such as a sample profile. */
export interface FunctionHeat {
  /** The mangled name. */
  readonly name: ByteString;
  readonly place: ProfiledPlace | undefined;
  readonly invocations: number | undefined;
  /** An entry without a place counts for the function alone. */
  readonly lines: readonly { readonly place: ProfiledPlace | undefined; readonly work: number }[];
}

export function programOfHeat(
  functions: readonly FunctionHeat[],
  unit: WorkUnit,
  notes: readonly string[],
): ProfiledProgram {
  const profiledFunctions = functions.map(({ name, place, invocations, lines }) => ({
    ...newProfiledFunction(name, place, invocations),
    runs: lines.map(({ place, work }, block) => ({
      block,
      file: place?.file,
      line: place?.line ?? 0,
      size: 1,
      count: work,
      loop: undefined,
      calls: undefined,
    })),
  }));
  return { unit, isExact: false, functions: profiledFunctions, notes };
}
