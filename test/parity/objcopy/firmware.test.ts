import assert from 'node:assert/strict';
import fs from 'node:fs';
import { planRewrite } from '../../../server/src/engine/rewrite/rewrite';
import { disk } from '../../../server/src/host/disk';
import { shell } from '../../support/commands';
import { assertRefused, assertWritesAsLlvm, inProcess, succeed } from '../../support/objcopy';
import { LLVM, needs } from '../../support/requirements';
import { scratch } from '../../support/scratch';

const SOURCE = `
  .text
  .globl reset
  reset: .ascii "CODE"
  .section .table,"a"
  .fill 40, 1, 0x54
  .data
  .ascii "DATA"
  .bss
  .zero 256`;

/** Code at `flash`, a table across the next 64 KiB border, and data that runs in RAM. */
function firmware(flash, dataPlace = '>RAM AT>FLASH') {
  const cwd = scratch({
    'f.s': SOURCE,
    'f.ld': `ENTRY(reset)
      MEMORY { FLASH : ORIGIN = ${flash}, LENGTH = 128K  RAM : ORIGIN = 0x20000000, LENGTH = 32K }
      SECTIONS {
        .text : { *(.text) } >FLASH
        .table ${flash} + 0xffec : { *(.table) } >FLASH
        .data : { *(.data) } ${dataPlace}
        .bss : { *(.bss) } >RAM
      }`,
  });
  shell(cwd, 'llvm-mc-22 -filetype=obj -triple=thumbv7m-none-eabi f.s -o f.o; ld.lld-22 -T f.ld f.o -o f.elf');
  return cwd;
}

const recordTypes = (file) => [...new Set(fs.readFileSync(file, 'latin1').match(/(?<=^:.{6})../gm))].sort();

describe('objcopy on firmware', () => {
  needs(...LLVM, 'g++');

  it('puts each byte at its load address, and fills and pads the rest', () => {
    const cwd = firmware(0x8000000);
    const expected = Buffer.alloc(0x10100, 0xff).fill('T', 0xffec, 0x10014);
    expected.write('CODE', 0);
    expected.write('DATA', 0x10014);
    succeed(cwd, 'objcopy -O binary --gap-fill 0xff --pad-to 0x8010100 f.elf f.bin');
    assert.deepEqual(fs.readFileSync(`${cwd}/f.bin`), expected);
    succeed(cwd, 'objcopy -O ihex f.elf f.hex');
    succeed(cwd, 'objcopy -I ihex -O binary --gap-fill 255 --pad-to 1 f.hex f.bin');
    assert.deepEqual(fs.readFileSync(`${cwd}/f.bin`), expected.subarray(0, 0x10018));
  });

  for (const flash of [0, 0xf0000, 0x8000000]) {
    it(`writes the images that LLVM writes, with flash at 0x${flash.toString(16)}`, () => {
      const cwd = firmware(flash);
      for (const format of ['binary', 'ihex', 'srec', 'srec -j .text', 'ihex -R .* --set-start 5']) {
        assertWritesAsLlvm(
          cwd,
          `objcopy -O ${format} f.elf a-name-of-more-than-forty-characters-in-all.out`,
          inProcess,
        );
      }
      shell(cwd, 'llvm-objcopy-22 -O ihex --set-start 0x100000 f.elf f.hex');
      for (const format of ['-O elf32-littlearm', '-O srec', ''])
        assertWritesAsLlvm(cwd, `objcopy -I ihex ${format} f.hex out`, inProcess);
    });
  }

  it('tells the size of a raw binary, and the section that causes its gap, before writing', () => {
    const cwd = firmware(0x8000000, '>RAM');
    const plan = (edit) =>
      planRewrite(disk.open(`${cwd}/f.elf`), { outputTarget: 'binary', ...edit }, disk, `${cwd}/f.bin`);
    const { output, gap, warnings } = plan();
    assert.equal(output.contents.size, 402_653_188);
    assert.deepEqual(gap, { section: '.data', address: 0x20000000n, size: 0x20000000 - 0x8010014 });
    assert.match(warnings.join(), /402653188 bytes, because section '.data' is loaded at 0x20000000/);
    assert.equal(String(output.contents.read(402_653_184, 4)), 'DATA');
    assert.equal(fs.existsSync(`${cwd}/f.bin`), false);

    const without = plan({ removeSections: [{ text: '.data', syntax: 'literal' }] });
    assert.deepEqual([without.output.contents.size, without.gap], [0x10014, undefined]);
  });

  it('writes linear records only, for a flasher that refuses segment records', () => {
    const cwd = firmware(0x10000);
    succeed(cwd, 'objcopy -O ihex f.elf usual.hex');
    succeed(cwd, 'objcopy -O ihex --ihex-linear f.elf linear.hex');
    assert.deepEqual(recordTypes(`${cwd}/usual.hex`), ['00', '01', '02', '03']);
    assert.deepEqual(recordTypes(`${cwd}/linear.hex`), ['00', '01', '04', '05']);
    const [usual, linear] = ['usual', 'linear'].map((name) =>
      shell(cwd, `objdump -fs ${name}.hex`).match(/^(start| [\da-f]+) .*/gm),
    );
    assert.match(linear[0], /start address 0x00010000/);
    assert.deepEqual(linear, usual);

    succeed(cwd, 'objcopy -I ihex -O ihex --ihex-linear usual.hex again.hex');
    assert.match(shell(cwd, 'objdump -f again.hex'), /start address 0x00010000/);
  });

  it('refuses addresses that the records cannot hold', () => {
    const cwd = firmware(0x8000000);
    assertRefused(cwd, 'objcopy -O ihex --change-section-lma *+0xf8000000 f.elf out', /section '.text' .* 32 bits/);
    assertRefused(cwd, 'objcopy -O srec --set-start-addr 0x100000000 f.elf out', /entry point .* 32 bits/);
    assertRefused(cwd, 'objcopy -O binary --pad-to 0xffffffffffffffff f.elf out', /the output would take/);
  });
});
