import assert from 'node:assert/strict';
import { seededRandom } from '../../../server/src/engine/profiles/seeded-random';
import { binlens, llvm } from '../../support/commands';
import { textProfile } from '../../support/profiles';
import { needs } from '../../support/requirements';
import { scratch } from '../../support/scratch';

describe('profdata order', () => {
  needs('llvm-22');

  it("needs at most 2% more page faults than LLVM's order, on traces that neither has seen", () => {
    const random = seededRandom();
    const feature = (number) => Array.from({ length: 25 }, (_, i) => `f${number}_${i}`);
    const numbers = Array.from({ length: 40 }, (_, i) => i);
    // Every run starts alike, and then uses some of the features.
    const trace = () =>
      numbers
        .filter((number) => number < 3 || random() < 0.25)
        .flatMap(feature)
        .filter(() => random() < 0.9);
    const traces = Array.from({ length: 40 }, () => `1\n${trace().join()}\n`);
    const functions = numbers.flatMap(feature).map((name) => [name, 1, [1]]);
    const cwd = scratch({
      text: textProfile(`:ir\n:temporal_prof_traces\n40\n40\n${traces.join('')}\n`, ...functions),
    });
    assert.equal(llvm('profdata', ['merge', 'text', '-o', 'merged'], { cwd }).status, 0);
    const [ours, theirs] = [binlens, llvm].map((tool) =>
      Number(/curve: (.*)/.exec(tool('profdata', ['order', '--num-test-traces=10', 'merged'], { cwd }).stdout)[1]),
    );
    assert.ok(ours > 0 && ours <= theirs * 1.02, `${ours} against ${theirs}`);
  });
});
