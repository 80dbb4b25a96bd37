import assert from 'node:assert/strict';
import fs from 'node:fs';
import { binlens, CLI, llvm, shell } from '../../support/commands';
import { built, coverageSources, SIGN_C } from '../../support/coverage';
import { LLVM, needs } from '../../support/requirements';

describe('cov beyond LLVM', () => {
  needs(...LLVM, 'lcov', 'libxml2-utils');
  let cwd;
  const cov = (line) => binlens('cov', line.split(' '), { cwd });
  before(() => {
    cwd = built(
      {
        ...Object.fromEntries(Object.entries(coverageSources()).map(([name, text]) => [`big/${name}`, text])),
        'small/a<&>.c': SIGN_C,
      },
      `cd big; $CXX main.cpp classify.cpp -o app; run 1.profraw ./app; llvm-profdata-22 merge 1.profraw -o ../app.profdata
      cd ../small; $CC -fcoverage-prefix-map=$PWD=/ci *.c -o a; run a.profraw ./a; : > empty.profraw`,
    );
  });

  it('finds everything in a folder, and gives the report that LLVM gives for the same files', () => {
    for (const command of ['report', 'export -format=lcov', 'show']) {
      const expected = llvm('cov', `${command} big/app -instr-profile=app.profdata`.split(' '), { cwd }).stdout;
      assert.equal(cov(`${command} big`).stdout, expected);
    }
  });

  it('takes the folder from a response file that can be read only once', () => {
    const piped = shell(cwd, `echo big | "${process.execPath}" "${CLI}" cov report @/dev/stdin`);
    assert.match(piped, /^TOTAL/m);
    assert.equal(piped, cov('report big').stdout);
  });

  it("reports a moved project's files where they are now, and warns of what it skips", () => {
    const { stdout, stderr } = cov('export -format=lcov small -pair-all');
    assert.ok(stdout.startsWith(`SF:${cwd}/small/a<&>.c\n`), stdout);
    assert.match(stderr, /warning: .*empty\.profraw: the file is empty/);
    assert.match(cov('report /usr/share/common-licenses').stderr, /no coverage was found/);
  });

  it('writes lcov that genhtml accepts, with the same totals', () => {
    assert.equal(cov('export -format=lcov small -o small.info').stdout, '');
    assert.match(
      shell(cwd, 'genhtml --branch-coverage small.info -o genhtml 2>&1'),
      /5 of 6 lines[^]*2 of 2 functions[^]*2 of 4 branches/,
    );
  });

  it('reads lcov back', () => {
    const records = (text) => text.match(/^(SF|DA|FNDA):.*/gm).sort();
    fs.writeFileSync(
      `${cwd}/big.info`,
      llvm('cov', ['export', '-format=lcov', 'big/app', '-instr-profile=app.profdata'], { cwd }).stdout,
    );
    assert.deepEqual(
      records(cov('export -format=lcov big.info').stdout),
      records(fs.readFileSync(`${cwd}/big.info`, 'latin1')),
    );
  });

  it('writes Cobertura XML', () => {
    cov('export -format=cobertura small -output=small.xml');
    const ask = (xpath) => shell(cwd, `xmllint --xpath 'string(${xpath})' small.xml`).trim();
    assert.deepEqual(['/coverage/@lines-covered', '/coverage/@lines-valid', '/coverage/@branches-valid'].map(ask), [
      '5',
      '6',
      '4',
    ]);
    assert.deepEqual(['//source', '//class/@filename', '//method[1]/@name'].map(ask), [
      `${cwd}/small`,
      'a<&>.c',
      'sign',
    ]);
    assert.equal(ask('//class/lines/line[@number=2]/@condition-coverage'), '50% (1/2)');
    assert.equal(ask('//class/lines/line[@number=3]/@hits'), '0');
  });
});
