import assert from 'node:assert/strict';
import fs from 'node:fs';
import { assertSameAsLlvm, binlens, FIXTURES, llvm, shell } from '../../support/commands';
import { SAMPLES } from '../../support/profiles';
import { needs } from '../../support/requirements';
import { scratch } from '../../support/scratch';

describe('profdata on sample profiles', () => {
  needs('llvm-22', 'clang-22');
  let cwd;
  const same = (line) => assertSameAsLlvm('profdata', line.split(' '), { cwd });
  const merge = (tool, line) => {
    const { status, stdout, stderr } = tool('profdata', ['merge', '--sample', ...line.split(' ')], { cwd });
    assert.equal(status, 0, stderr);
    return stdout;
  };

  before(() => {
    cwd = scratch({
      ...SAMPLES,
      cold: `${SAMPLES['contexts.prof']}[busy]:900000000:1\n 1: 900000000\n 2: 800\n`,
      symbols: 'zeta\nalpha\n',
      many: Array.from({ length: 30 }, (_, i) => `f${i}:${i * i}:1\n${' 1: 5\n 2: 7\n'.slice(0, i > 9 ? 12 : 6)}`).join(
        '',
      ),
      chain: SAMPLES['contexts.prof'].replace('4 @ work', '4 @ leaf'),
      passes: 'f:90:1\n 1.1: 10\n 1.257: 20 g:5\n 1.16641: 30 g:6\n 2.259: g:30\n  1.512: 30\n',
      renames: 'leaf twice\n',
    });
  });

  for (const line of [
    'lines.prof --binary',
    'lines.prof --use-md5 --gen-partial-profile',
    'lines.prof --compress-all-sections --prof-sym-list=symbols',
    'lines.prof --binary --extbinary --split-layout',
    'probes.prof',
    'contexts.prof',
    'contexts.prof --use-md5',
  ]) {
    it(`reads what LLVM writes, and the reverse, for ${line}`, () => {
      merge(llvm, `${line} -o theirs`);
      merge(binlens, `${line} -o ours`);
      assert.equal(merge(llvm, '--text ours'), same('merge --sample --text theirs'));
      const show = (file) =>
        llvm('profdata', ['show', '--sample', '--detailed-summary', '--show-prof-sym-list', file], { cwd }).stdout;
      assert.equal(show('ours'), show('theirs'));
      if (!line.endsWith('--binary')) same('show --sample --show-sec-info-only ours');
    });
  }

  for (const line of [
    'merge --text lines.prof --weighted-input=3,lines.prof -r renames',
    'merge --text lines.prof --function=a --no-function=^l --split-layout',
    'merge --text lines.prof --convert-sample-profile-layout=flat',
    'merge --text probes.prof --convert-sample-profile-layout=flat',
    'merge --text contexts.prof --convert-sample-profile-layout=flat',
    'merge --text contexts.prof --convert-sample-profile-layout=nest',
    'merge --text cold --sample-trim-cold-context',
    'merge --text cold --sample-merge-cold-context --sample-frame-depth-for-cold-context=2',
    'merge --text cold --sample-merge-cold-context --sample-trim-cold-context',
    'merge --text chain --convert-sample-profile-layout=nest --generate-merged-base-profiles',
    'merge --text contexts.prof --sample-trim-cold-context --profile-summary-cold-count=800',
    'merge --text contexts.prof --sample-trim-cold-context --profile-summary-cutoff-cold=550000',
    'merge --text many --output-size-limit=400',
    'merge --binary many --output-size-limit=400 -o -',
    'merge --text passes --profile-isfs --fs-discriminator-pass=Base',
    'show passes --profile-isfs --fs-discriminator-pass=Pass1',
    'show lines.prof --hot-func-list --detailed-summary',
    'show lines.prof --show-format=json',
    'show probes.prof --json',
    'show lines.prof --function=leaf',
    'show probes.prof',
    'show contexts.prof --topn=2',
  ]) {
    it(`prints the same for ${line}`, () => void same(`${line} --sample`));
  }

  it("drops the inputs' symbol lists when asked", () => {
    merge(llvm, 'lines.prof --prof-sym-list=symbols -o listed');
    const listAfter = (tool, flags) => {
      merge(tool, `listed ${flags}-o copy`);
      return llvm('profdata', ['show', '--sample', '--show-prof-sym-list', 'copy'], { cwd }).stdout;
    };
    assert.match(listAfter(binlens, ''), /alpha/);
    const expected = listAfter(llvm, '--drop-profile-symbol-list ');
    assert.doesNotMatch(expected, /alpha/);
    assert.equal(listAfter(binlens, '--drop-profile-symbol-list '), expected);
  });

  it('gives clang the same IR', () => {
    merge(llvm, 'lines.prof lines.prof --use-md5 -o theirs');
    merge(binlens, 'lines.prof lines.prof --use-md5 -o ours');
    fs.copyFileSync(`${FIXTURES}/profiles/shapes.cpp`, `${cwd}/shapes.cpp`);
    const compile = (profile) =>
      shell(cwd, `clang++-22 -O2 -gline-tables-only -fprofile-sample-use=${profile} -S -emit-llvm shapes.cpp -o -`);
    const ours = compile('ours');
    assert.match(ours, /"SampleProfile"[^]*"function_entry_count", i64 [1-9]/);
    assert.equal(ours, compile('theirs'));
  });
});
