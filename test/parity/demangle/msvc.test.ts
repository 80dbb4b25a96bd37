import assert from 'node:assert/strict';
import { demangleMsvc, SYMBOLIZER_MSVC_OPTIONS } from '../../../server/src/engine/demangle/demangle';
import { llvm } from '../../support/commands';
import { LLVM, needs } from '../../support/requirements';
import { asLines, symbolsOf } from './symbols';

const OPTION_SETS = [
  {},
  SYMBOLIZER_MSVC_OPTIONS,
  ...['noAccessSpecifier', 'noCallingConvention', 'noReturnType', 'noMemberType', 'noVariableType'].map((name) => ({
    [name]: true,
  })),
];

function assertSameAsUndname(names) {
  assert.notEqual(names.length, 0);
  for (const options of OPTION_SETS) {
    const flags = Object.keys(options).map((name) => `--${name.replace(/[A-Z]/g, '-$&').toLowerCase()}`);
    const actual = names.map((name) => `${name}\n${demangleMsvc(name, options)}\n\n`).join('');
    assert.equal(actual, llvm('undname', flags, { input: asLines(names) }).stdout);
  }
}

describe('MSVC names', () => {
  needs(...LLVM);

  for (const cpu of ['x86_64', 'i686']) {
    it(`from clang for ${cpu}`, () => {
      const names = symbolsOf(`clang++-22 --target=${cpu}-windows-msvc -std=c++23 -w -c`, 'declarations.cpp');
      assertSameAsUndname(names.filter((name) => name.startsWith('?')));
    });
  }

  it('of every function class, calling convention and generated function', () => {
    const letters = (text, make) => [...text].map(make);
    assertSameAsUndname([
      ...letters('ABEFIJMNQRUV', (code) => `?f@A@@${code}AEXXZ`),
      ...letters('CDKLSTYZ', (code) => `?f@A@@${code}AXXZ`),
      ...letters('GHOPWX', (code) => `?f@A@@${code}7AEXXZ`),
      ...letters('012345', (code) => `?f@A@@$${code}PPPPPPPM@A@AEXXZ`),
      ...letters('ABCDEFGHIJMNOPQSWw', (code) => `?f@@Y${code}XP6${code}XXZ@Z`),
      ...letters('DEFGHIJKLMNOT', (code) => `??_${code}A@@QAEHXZ`),
      ...letters('ABCDGHI', (code) => `??__${code}A@@QAEHXZ`),
    ]);
  });

  it('of rare kinds', () => {
    assertSameAsUndname([
      ...['?f@A@@$R477PPPPPPPM@7EAAXXZ', '??_SA@@6B@', '??_7A@@6BB@@C@@@', '.?AVA@@', '?f@@9', '?f@@$$J0YAXXZ'],
      ...['??_B?1??f@@YAXXZ@51', '??__J?1??f@@YAXXZ@51', '??@a6a285da2eea70dba6b578022be61d81@??_R4@', '?x@@3UA_@@A'],
      ...[
        '??$f@$F7A@$G7A@0$$YA@@$E?x@@3HA@@YAXXZ',
        '?f@@YAXPE__ptrauth1A@ENC@AH@Z',
        '?x@@3PEIFAHEIA',
        '?f@A@@QEIFDAXXZ',
      ],
      '??_C@_0O@ABCD@?0?1?2?3?4?5?6?7?8?9?a?A?$CC?$AA@',
    ]);
  });
});
