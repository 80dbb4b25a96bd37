import assert from 'node:assert/strict';
import { assertSameAsLlvm, binlens, llvm } from '../../support/commands';
import { mappingObject } from '../../support/coverage';
import { seededRandom } from '../../support/mutate';
import { indexedProfile } from '../../support/profile-writer';
import { LLVM, needs } from '../../support/requirements';
import { writeFiles } from '../../support/scratch';

const ROUNDS = 6;
const COUNTERS = 3;

/** Regions crowded into a few lines and columns, so that they nest, overlap, tie and repeat. */
function randomRegions(random) {
  const top = 1 + 3 * random(40);
  const inner = Array.from({ length: random(3) === 0 ? 0 : random(14) }, () => {
    const [line, column] = [top + random(4), 1 + random(3)];
    const height = random(3);
    const kind = ['gap', 'skipped', 'zero'][random(12)];
    return [random(COUNTERS), line, column, line + height, height > 0 ? 1 + random(3) : column + 1 + random(3), kind];
  });
  return [[0, top, 1, top + 6, 2], ...inner.sort((a, b) => a[1] - b[1] || a[2] - b[2])];
}

/** A mapping and a profile in which functions share regions, have placeholders, and are missing or out of date. */
function randomProgram(random) {
  const layouts = Array.from({ length: 25 }, () => randomRegions(random));
  const mapped = [];
  const profiled = [];
  for (let i = 0; i < 150; i++) {
    const name = `${['/src/a.c:', '/other:'][random(12)] ?? ''}f${i}${'_long'.repeat(random(4))}`;
    const regions = layouts[random(layouts.length)];
    const real = { name, hash: random(3), regions };
    const placeholder = { name, hash: 0, regions: [[0, ...randomRegions(random)[0].slice(1), 'zero']] };
    const other = { name, hash: 7, regions: layouts[random(layouts.length)] };
    const records = [[placeholder], [placeholder, real], [real, placeholder], [real, other]][random(12)] ?? [real];
    records.forEach((record, position) => mapped.splice(position === 0 ? i : mapped.length, 0, record));

    const counters = () =>
      Array.from({ length: regions.length === 1 ? 1 : COUNTERS }, () => [0, 1, 1, 2 ** 33][random(4)]);
    const hashes = [[], [5], [5, real.hash], [real.hash, 5]][random(12)] ?? [real.hash];
    profiled.push(...hashes.map((hash) => ({ name, hash, counters: counters() })));
  }
  return { mapped, profiled };
}

describe('cov on generated mappings', () => {
  needs(...LLVM);

  for (let round = 0; round < ROUNDS; round++) {
    it(`agrees with LLVM in round ${round}, on a profile that is searched and on one that is read whole`, () => {
      const { mapped, profiled } = randomProgram(seededRandom(`mapping ${round}`));
      const cwd = mappingObject(mapped);
      writeFiles(cwd, {
        'a.profdata': indexedProfile(profiled, [12, 2, 7][round % 3]),
        'none.profdata': indexedProfile([], 12),
      });
      for (const command of ['report -show-instantiation-summary', 'export -format=lcov', 'export']) {
        const args = [...command.split(' '), 'a.o', '-instr-profile=a.profdata'];
        const expected = assertSameAsLlvm('cov', args, { cwd });
        assert.equal(binlens('cov', [...args, 'none.profdata'], { cwd }).stdout, expected);
      }
      const mismatches = (run) =>
        /\d+ functions have mismatched/.exec(
          run('cov', ['report', 'a.o', '-instr-profile=a.profdata'], { cwd }).stderr,
        )[0];
      assert.equal(mismatches(binlens), mismatches(llvm));
    });
  }
});
