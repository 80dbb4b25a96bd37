import assert from 'node:assert/strict';
import fs from 'node:fs';
import { assertArchivesLikeLlvm } from '../../support/archives';
import { binlens, shell } from '../../support/commands';
import { crossCompile } from '../../support/objects';
import { LLVM, needs } from '../../support/requirements';
import { scratch } from '../../support/scratch';

describe('ar and ranlib, beside LLVM', () => {
  needs(...LLVM);
  let inputs;
  const check = (line, options = {}) => {
    const title = [options.tool, line, options.setup && `after ${options.setup}`, JSON.stringify(options.input)];
    it(title.filter(Boolean).join(' '), () => void assertArchivesLikeLlvm(inputs, line, options));
  };
  const checkAll = (lines, options = {}) => lines.forEach((line) => check(line, options));

  before(() => {
    const names = ['a', 'b', 'c', 'sub/a', 'sub/d', 'a_name_longer_than_the_field'];
    inputs = scratch({
      'odd.txt': 'odd',
      'é t.txt': 'é',
      ...Object.fromEntries(names.map((name, i) => [`${name}.c`, `int v${i} = ${i};`])),
    });
    for (const name of names) crossCompile(inputs, 'linux', `${name}.c -o ${name}.o`);
    shell(
      inputs,
      `rm *.c sub/*.c; chmod 751 b.o; touch -d '2020-03-04 05:06:07' *.o sub/*.o *.txt
       llvm-ar-22 rc lib.a a.o b.o c.o odd.txt; llvm-ar-22 rcU dated.a a.o b.o c.o; llvm-ar-22 rcS bare.a a.o b.o
       llvm-ar-22 qc twice.a a.o b.o sub/a.o; llvm-ar-22 rcT thin.a a.o sub/a.o b.o; llvm-ar-22 rcT sub/thin.a c.o sub/d.o
       llvm-ar-22 qcL paths.a thin.a`,
    );
  });

  describe('listing and printing', () => {
    checkAll([
      't lib.a',
      '-t lib.a c.o a.o',
      'tv dated.a',
      'tO lib.a',
      '-t -v -O lib.a',
      't twice.a a.o',
      't twice.a a.o a.o',
      't lib.a sub/a.o',
    ]);
    checkAll([
      't thin.a',
      'tvO sub/thin.a',
      't ./thin.a',
      't thin.a sub/a.o',
      'tP paths.a sub/a.o',
      'tl lib.a',
      't -- lib.a',
    ]);
    checkAll(['p lib.a', 'pv lib.a odd.txt', 'p sub/thin.a', '--plugin=x.so t lib.a', '--plugin x.so t lib.a']);
  });

  describe('extracting', () => {
    checkAll(['x twice.a', 'xv twice.a a.o', 'xN 2 twice.a a.o', 'x paths.a', 'xP paths.a sub/a.o'], {
      setup: 'rm a.o',
    });
    checkAll(['x --output=new/folder dated.a', 'xv --output sub dated.a b.o']);
    check('x lib.a', { setup: 'echo old > b.o' });

    it('gives files their recorded dates with o', () => {
      const folder = scratch();
      assert.equal(binlens('ar', ['xo', `${inputs}/dated.a`], { cwd: folder }).status, 0);
      assert.equal(fs.statSync(`${folder}/a.o`).mtime.toISOString(), '2020-03-04T05:06:07.000Z');
    });
  });

  describe('adding', () => {
    checkAll([
      'r new.a a.o b.o',
      'rc new.a',
      'cr new.a a.o sub/a.o',
      '-r -c -s -v new.a a_name_longer_than_the_field.o odd.txt',
    ]);
    checkAll([
      'r lib.a sub/a.o sub/d.o',
      'r twice.a sub/a.o a.o',
      'rP paths.a sub/a.o',
      'rP lib.a sub/a.o',
      'r dated.a',
      'r lib.a bare.a',
    ]);
    checkAll(['ra a.o lib.a sub/d.o', 'rb b.o lib.a sub/d.o c.o', 'ri c.o lib.a sub/a.o', 'rb b.o lib.a b.o sub/d.o']);
    checkAll([
      'q lib.a a.o',
      'q new.a a.o a.o',
      'qL lib.a twice.a sub/thin.a c.o',
      'q lib.a thin.a',
      'qS lib.a a.o',
      'qSs bare.a c.o',
    ]);
    checkAll(['rcUS new.a a.o b.o', 'rcUD new.a a.o', 'qUS dated.a odd.txt']);
    check('ruUS dated.a a.o b.o', { setup: 'echo new > a.o; echo old > b.o; touch -d 2001-01-01 b.o' });
    check('ru lib.a sub/a.o');
    check('qL lib.a outer.a', { setup: 'ar rcT outer.a thin.a sub/thin.a' });
    check('rc new.a @list', { setup: `printf '"é t.txt"\\nsub/a\\\\.o' > list` });
    check('--rsp-quoting=windows rc new.a @list', { setup: `cp a.o 'x\\y.o'; echo 'x\\y.o "b.o"' > list` });
    check('--rsp-quoting posix @list', { setup: `echo "rc new.a 'a.o'" > list` });
  });

  describe('deleting and moving', () => {
    checkAll([
      'd lib.a b.o absent.o',
      'd twice.a a.o',
      'd twice.a a.o a.o',
      'dN 2 twice.a a.o',
      'dP paths.a sub/a.o',
      'd bare.a a.o b.o',
    ]);
    checkAll([
      'm lib.a b.o a.o',
      'ma a.o lib.a odd.txt c.o',
      'mb a.o lib.a c.o',
      'mi b.o lib.a odd.txt',
      'm lib.a sub/d.o a.o',
    ]);
    check('dN 3 twice.a a.o', { unchanged: true });
  });

  describe('thin archives', () => {
    checkAll([
      'rcT new.a a.o sub/a.o',
      '--thin rc sub/new.a a.o sub/../b.o ./sub/d.o',
      'r thin.a sub/a.o c.o',
      'q sub/thin.a c.o',
    ]);
    checkAll([
      'rcT new.a sub/thin.a lib.a',
      'qcT sub/new.a thin.a',
      'd thin.a sub/a.o',
      'd sub/thin.a c.o',
      'ma sub/a.o thin.a a.o',
    ]);
    check('d thin.a b.o', { setup: 'rm b.o' });
    check('p outer.a', { setup: 'ar rcT outer.a lib.a' });
    it('keeps an absolute path', () => void assertArchivesLikeLlvm(inputs, `rcT sub/new.a ${inputs}/a.o`));
  });

  describe('indexing', () => {
    check('s bare.a');
    check('s dated.a', { unchanged: true });
    checkAll(['bare.a', '-D bare.a lib.a', '-UD bare.a'], { tool: 'ranlib' });
    check('bare.a new.a', { tool: 'ranlib', setup: 'ar rcST new.a a.o sub/d.o' });

    it('dates the index with ranlib -U', () => {
      const folder = scratch({ 'bare.a': fs.readFileSync(`${inputs}/bare.a`) });
      const start = Math.floor(Date.now() / 1000);
      assert.equal(binlens('ranlib', ['-U', 'bare.a'], { cwd: folder }).status, 0);
      const date = Number(fs.readFileSync(`${folder}/bare.a`, 'latin1').slice(24, 36));
      assert.ok(date >= start && date <= Date.now() / 1000);
    });
  });

  describe('MRI scripts', () => {
    const scripts = [
      'create new.a\naddmod sub/d.o\naddlib lib.a\naddlib thin.a\ndelete a.o\nsave\nend\n',
      '* a comment\n\n  CREATE "new.a" ; another\r\nAddMod é t.txt\r\nADDMOD lib.a\nSAVE\naddmod b.o',
      'createthin sub/new.a\naddmod a.o\naddlib sub/thin.a\naddmod thin.a\ndelete d.o\nend\nsave',
      'create lib.a\naddlib lib.a\naddmod a.o\nsave',
    ];
    for (const input of scripts) check('-M', { input });
    check('-M --format=bsd', { input: scripts[0] });
    check('-M', { input: 'create new.a\naddmod a.o\nend', unchanged: true });
    const wrong = [
      'addmod a.o',
      'list',
      'create x.a\ncreate y.a',
      'create x.a\naddmod absent.o\nsave',
      'createthin x.a\naddlib lib.a\nsave',
    ];
    for (const input of wrong) check('-M', { input, status: 1 });
  });

  describe('mistakes', () => {
    const status = 1;
    checkAll(
      [
        '',
        't',
        'v lib.a',
        'tx lib.a',
        'tf lib.a',
        '--nonsense t lib.a',
        '--format=zip rc new.a',
        '-X32 t lib.a',
        '-M t lib.a',
      ],
      { status },
    );
    checkAll(
      [
        'ta a.o lib.a',
        'rab a.o b.o lib.a c.o',
        'tN 1 lib.a',
        'xN 0 lib.a',
        'xN one lib.a',
        'to lib.a',
        'qu lib.a',
        'rL lib.a',
      ],
      { status },
    );
    checkAll(
      [
        's lib.a a.o',
        '--output=x t lib.a',
        't absent.a',
        'd absent.a a.o',
        't a.o',
        'r a.o b.o',
        't lib.a absent.o a.o',
      ],
      { status },
    );
    checkAll(
      ['r lib.a absent.o', 'r lib.a sub', 'ra absent.o lib.a a.o', 'm lib.a absent.o', 'rT lib.a a.o', 'x thin.a'],
      { status },
    );
    checkAll(['rcT --format=bsd new.a a.o', 'rc absent/new.a a.o', 'xN 3 twice.a a.o'], { status });
    check('r lib.a cut.o', { status, setup: 'head -c 100 a.o > cut.o' });
    check('q thin.a c.o', { status, setup: 'rm b.o' });
    check('r cut.a a.o', { status, setup: 'head -c -30 lib.a > cut.a' });
    checkAll(['', 'absent.a', '-t lib.a', '-X32 lib.a'], { status, tool: 'ranlib' });
  });
});
