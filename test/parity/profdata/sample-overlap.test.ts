import assert from 'node:assert/strict';
import { assertSameAsLlvm, binlens, llvm, shell } from '../../support/commands';
import { SAMPLES } from '../../support/profiles';
import { needs } from '../../support/requirements';
import { scratch } from '../../support/scratch';

/** Beside `lines.prof` it has a changed line, a new line, another inlined callee, a new function and one fewer. */
const LATER = `main:7000:3
 1: 40
 2.1: 900 _Z4nexti:900
 3: 1200
 5: _Z4nexti:2000
  0: 1300
  1.2: other:700
   0: 700
_Z4nexti:6000:900
 0: 1800
 1: 4200
fresh:2500:5
 0: 2500
`;

describe('profdata overlap --sample', () => {
  needs('llvm-22');
  let cwd;
  const same = (line) => assertSameAsLlvm('profdata', ['overlap', '--sample', ...line.split(' ')], { cwd });

  before(() => {
    const later = SAMPLES['contexts.prof'].replace(' 3: 750', ' 4: 50').replace('outside:4', 'outside:5');
    cwd = scratch({ ...SAMPLES, 'later.prof': LATER, 'later-contexts.prof': later, 'idle.prof': 'main:0:0\n 1: 0\n' });
    shell(cwd, 'llvm-profdata-22 merge --sample --use-md5 lines.prof -o hashed');
  });

  for (const line of [
    'lines.prof later.prof --value-cutoff=2500',
    'later.prof lines.prof --similarity-cutoff=600000',
    'contexts.prof later-contexts.prof --function=work',
  ]) {
    it(`prints the same for ${line}`, () => assert.match(same(line), /Function-level details/));
  }

  it('matches hashed names with plain ones', () => {
    const figures = (tool, base) =>
      tool('profdata', ['overlap', '--sample', base, 'later.prof'], { cwd }).stdout.split('\n').slice(1);
    const expected = figures(llvm, 'lines.prof');
    assert.equal(expected[0], 'Program level:');
    assert.deepEqual(figures(binlens, 'hashed'), expected);
  });

  it('says which profile has no samples', () => assert.match(same('lines.prof idle.prof'), /idle\.prof is 0/));

  it('refuses profiles of two kinds', () => {
    const args = ['overlap', '--sample', 'lines.prof', 'contexts.prof'];
    const { status, stderr } = binlens('profdata', args, { cwd });
    assert.equal(status, llvm('profdata', args, { cwd }).status);
    assert.match(stderr, /contexts\.prof: profiles with and without calling contexts cannot be compared/);
  });
});
