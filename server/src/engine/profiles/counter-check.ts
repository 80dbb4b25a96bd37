import { InputError } from '../bytes';
import { countOfWords } from '../formats/count';
import type { InstrProfile } from '../formats/instrprof/profile';

/** No run lasts long enough to count past this, so a larger counter means that the program overwrote it. */
const MAX_RAW_COUNT = 2n ** 56n;
const MAX_HIGH_WORD = Number(MAX_RAW_COUNT >> 32n);

/** Returns a file's profiles, such that no counter is added if a raw one is implausibly large. */
export function withCheckedCounters(profiles: readonly InstrProfile[]): readonly InstrProfile[] {
  const [first, ...others] = profiles;
  if (first.form !== 'raw') return profiles;
  for (const profile of others)
    readChecked(profile, (profile.functions.scratchCounters ??= new Uint32Array(2 * profile.functions.counterTotal)));
  // The first is checked as it is added, which saves reading it twice.
  return [{ ...first, readCounters: (target) => readChecked(first, target) }, ...others];
}

function readChecked(profile: InstrProfile, words: Uint32Array): void {
  profile.readCounters(words);
  let highBits = 0;
  for (let i = 1; i < words.length; i += 2) highBits |= words[i];
  if (highBits >>> 0 < MAX_HIGH_WORD) return;

  // The section also holds timestamps and padding, which may have any value.
  const { counterStarts, counterCounts } = profile.functions;
  counterStarts.forEach((start, row) => {
    for (let at = 2 * start; at < 2 * (start + counterCounts[row]); at += 2) {
      const count = countOfWords(words[at], words[at + 1]);
      if (count > MAX_RAW_COUNT)
        throw new InputError({ file: profile.file }, `a counter of ${count} is so large that the file must be damaged`);
    }
  });
}
