import assert from 'node:assert/strict';
import { assertSameAsLlvm } from '../../support/commands';
import { sampleBytes, samples } from '../../support/object-samples';
import { LLVM, needs } from '../../support/requirements';
import { writeFiles } from '../../support/scratch';

const OTHERS =
  'linux.o gnu.o library.so firmware.elf windows.exe module.wasm linux.a windows.a wasm.a arm.a thin.a demo.lib';
const MACH_O = 'macos.o darwin.o chained provider.dylib macos.a universal universal.a single';

const check = (line, options = {}) =>
  assertSameAsLlvm('size', line.split(' ').filter(Boolean), { cwd: samples(), ...options });

describe('size', () => {
  needs(...LLVM);
  before(samples);

  const onEveryFormat = [
    ...['', '-B', '-A', '-m', '--format=sysv', '--format darwin -l', '-A --format=berkeley'],
    ...['-o', '-x', '-x -d', '--radix=8 -A', '--radix=16 -A', '--radix 10', '-m -x -l', '-m -o'],
    ...['-t', '--totals -x', '-t -A', '--common', '--common -A', '--exclude-pagezero -t', '--arch=all'],
  ];
  for (const flags of onEveryFormat)
    it(`${flags || 'without options'}, on every format`, () => check(`${flags} ${OTHERS} ${MACH_O} mixed.a`));

  const cases = [
    ...[`-t ${OTHERS}`, `-t -o ${OTHERS}`, `-t ${MACH_O}`, 'macos.o', '-m chained', 'single', '-m single', 'universal'],
    ...[
      '--arch=arm64 universal',
      '--arch=arm64 universal universal.a macos.o',
      '--arch=arm64 -m universal universal.a',
    ],
    ...['--arch=arm64,x86_64 universal.a', '--arch arm64 --arch x86_64 -m universal'],
  ];
  for (const line of cases) it(line, () => check(line));

  it('counts common symbols only when asked', () => {
    assert.notEqual(check('--common linux-provider.o'), check('linux-provider.o'));
  });

  it('reads standard input, a response file, and a.out by default', () => {
    check('-', { input: sampleBytes('arm.o') });
    writeFiles(samples(), { 'size.rsp': '-A linux.o', 'a.out': sampleBytes('firmware.elf') });
    check('@size.rsp');
    check('');
  });
});
