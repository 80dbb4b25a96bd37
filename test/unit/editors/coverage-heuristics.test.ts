import assert from 'node:assert/strict';
import fs from 'node:fs';
import { isNativeProfile, isNonNativeSource } from '../../../client/src/coverage/heuristics';
import { MAGIC } from '../../../server/src/engine/formats/sampleprof/constants';
import { ROOT } from '../../support/commands';

const tracefile = (...sources) => sources.map((source) => `TN:\nSF:${source}\nDA:1,1\nend_of_record\n`).join('');
const example = (name) => fs.readFileSync(`${ROOT}/examples/${name}`);

function uleb128(value) {
  return value < 0x80n ? [Number(value)] : [Number(value & 0x7fn) | 0x80, ...uleb128(value >> 7n)];
}

/** Each case is what the file is, its path, its contents, and whether it starts the server. */
const CASES = [
  ['a JavaScript tracefile', 'coverage/lcov.info', tracefile('src/a.js', 'src/b.tsx'), false],
  ['a Python tracefile', 'coverage.lcov', tracefile('pkg/a.py'), false],
  ['sources that only start like native ones', 'lcov.info', tracefile('a.cs', 'a.css', 'a.c/b.js', 'a.html'), false],
  ['a head that ends inside a name', 'lcov.info', `${tracefile('a.js')}SF:b.c`, false],
  ['an empty tracefile', 'lcov.info', '', false],
  ['a GNU manual', 'doc/make.info', 'This is make.info, produced by makeinfo.\n\nSee main.c\n', false],
  ['a dependency’s tracefile', 'node_modules/addon/lcov.info', tracefile('a.cc'), false],
  ['a C tracefile', 'lcov.info', tracefile('/src/a.c'), true],
  ['a C++ tracefile from Windows', 'A.INFO', tracefile('C:\\src\\A.CPP').replaceAll('\n', '\r\n'), true],
  ['a tracefile of headers', 'a.info', tracefile('include/a.hpp'), true],
  ['a Rust tracefile with a byte order mark', 'a.lcov', '\ufeffSF:src/lib.rs\nend_of_record\n', true],
  ['a tracefile in UTF-16', 'a.lcov', Buffer.from(`\ufeff${tracefile('a.rs')}`, 'utf16le'), true],
  ['a mixed tracefile', 'lcov.info', tracefile('a.py', 'b.js', 'ext/é.c'), true],
  ['cProfile’s output', 'run.prof', Buffer.from('\xfb\xa9\x03\xda\x01~\xe9\0\0\0\0\xfa\x1f<built-in', 'latin1'), false],
  ['pprof’s output', 'cpu.prof', Buffer.from([0x1f, 0x8b, 8, 0]), false],
  ['GHC’s report', 'main.prof', '\tWed Jan 31 12:00:00\n\n\t   main +RTS -p\n', false],
  ['the example’s sample profile', 'sensor.prof', example('firmware/sensor.prof'), true],
  ['a text sample profile', 'a.prof', '# from perf\nmain:120:1\n 1: 120\n', true],
  ['a binary sample profile', 'a.prof', Buffer.from(uleb128(MAGIC + 0xffn)), true],
  ['an extensible sample profile', 'a.prof', Buffer.from(uleb128(MAGIC + 4n)), true],
  ['GCC’s sample profile', 'a.prof', 'adcg*704', true],
  ['a raw profile under another name', 'a.prof', example('hot/blur.profraw'), true],
];

describe('files that start the server', () => {
  for (const [what, path, contents, expected] of CASES) {
    it(`${expected ? 'starts' : 'does not start'} for ${what}`, async () =>
      assert.equal(await isNativeProfile(path, async () => Buffer.from(contents)), expected));
  }

  it('does not read a file whose name only native tools use', async () => {
    for (const extension of ['profraw', 'profdata', 'proftext', 'afdo', 'gcno', 'bc', 'll'])
      assert.equal(await isNativeProfile(`build/a.${extension}`, assert.fail), true);
  });

  it('takes a source for native unless its name says otherwise', () => {
    const others = ['a.js', 'a.mjs', 'a.tsx', 'a.py', 'a.vue', 'A.java'];
    const native = ['a.c', 'a.cpp', 'a.rs', 'ops.inc', 'ops.def', 'vector', 'a.js/b.c'];
    assert.deepEqual([...others, ...native].filter(isNonNativeSource), others);
  });
});
