import assert from 'node:assert/strict';
import { needs } from '../support/requirements';
import { describeFinding, Fuzzer } from './fuzzer';
import { PACKAGES } from './inputs';
import { TARGETS } from './targets';

/** For each target. `npm run fuzz` goes on from here. */
const MUTATIONS = 12;

describe('damaged input', () => {
  needs(...PACKAGES);
  let fuzzer;
  before(() => (fuzzer = new Fuzzer()));
  after(() => fuzzer?.close());

  async function run(batch) {
    const result = await fuzzer.run({ start: 0, ...batch });
    assert.equal(result.findings.slice(0, 3).map(describeFinding).join('\n\n'), '');
    return result;
  }

  for (const [target, { files, isCutElsewhere }] of Object.entries(TARGETS)) {
    describe(target, () => {
      it('is read where it is intact', async () => {
        for (const file of files) assert.deepEqual((await run({ target, file, kind: 'intact', end: 1 })).refusals, []);
      });

      it('gives a result or our own error when it is mutated', async () => {
        const end = Math.ceil(MUTATIONS / files.length);
        for (const file of files)
          assert.equal((await run({ target, file, kind: 'mutated', seed: 1, end })).inputs, end);
      });

      if (isCutElsewhere) return;
      it(`does so when ${files[0]} is cut at any length`, async () => {
        const { inputs } = await run({ target, file: files[0], kind: 'cut', isFirstStepOnly: true });
        assert.ok(inputs > 0);
      });
    });
  }
});
