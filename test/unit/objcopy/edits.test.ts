import assert from 'node:assert/strict';
import { parseOptions, UsageError } from '../../../server/src/engine/arguments/options';
import { SourceBuilder } from '../../../server/src/engine/bytes/source-builder';
import { MemorySource } from '../../../server/src/engine/bytes/source';
import { objcopyJob } from '../../../server/src/engine/rewrite/arguments/parse';
import { OBJCOPY_OPTIONS } from '../../../server/src/engine/rewrite/arguments/tables';
import { readIhex } from '../../../server/src/engine/rewrite/images/ihex';
import { nameMatcher } from '../../../server/src/engine/rewrite/names';
import { planRewrite } from '../../../server/src/engine/rewrite/rewrite';
import { layOutNames } from '../../../server/src/engine/rewrite/string-table';
import { assertSurvivesDamage } from '../../support/damage';

const source = (content) => new MemorySource('input', Buffer.from(content));
const editOf = (line, list = '') =>
  objcopyJob(parseOptions(OBJCOPY_OPTIONS, line.split(' ')), { open: () => source(list) }).edit;

/** The same text as editors save it. */
const variants = (text) => [
  text,
  text.trimEnd(),
  text.replaceAll('\n', '\r\n'),
  text.replaceAll('\n', '\r'),
  `\uFEFF${text}`,
  Buffer.from(`\uFEFF${text}`, 'utf16le'),
];

describe('the arguments of objcopy', () => {
  it('are refused with the reason, where they are malformed or contradict each other', () => {
    for (const [line, message] of [
      ['-g', /no input file/],
      ['a b c', /too many files: 'c'/],
      ['-O elf99 a', /invalid output format 'elf99'/],
      ['-F binary -O ihex a', /--target cannot be used with/],
      ['--gap-fill 1 a', /--gap-fill needs -O binary/],
      ['--gap-fill 256 -O binary a', /--gap-fill=256: 256 does not fit in 8 bits/],
      ['--ihex-linear a', /needs -O ihex/],
      ['--set-start 09 a', /'09' is not a number/],
      ['--add-section .a a', /--add-section=.a: it has no '='/],
      ['--set-section-flags .a=fast a', /'fast' is not one of alloc/],
      ['--add-symbol s=1,odd a', /'odd' is not one of/],
      ['--redefine-sym a=b --redefine-sym a=c a', /renames 'a' more than once/],
      ['--rename-section a=b --set-section-type b=1 a', /'b' cannot be set while 'a' is renamed/],
      ['--compress-debug-sections --decompress-debug-sections a', /both compressed and decompressed/],
      ['--change-section-lma .text+4 a', /only all sections/],
      ['--build-id-link-input=x a', /needs --build-id-link-dir/],
      ['-p - out', /needs files/],
      ['-w --regex a', /cannot be used together/],
      ['--set-section-alignment==4 a', /names no section/],
      ['--set-section-type==4 a', /names no section/],
      ['--regex -N ( a', /not a regular expression/],
      ['--regex --compress-sections (=zlib a', /not a regular expression/],
    ]) {
      assert.throws(
        () => editOf(line),
        (error) => error instanceof UsageError && message.test(error.message),
        line,
      );
    }
  });

  it('take lists of symbols in any encoding', () => {
    for (const list of variants('# comment\n first \n\nvoilà\t# the last byte is 0xa0\n')) {
      assert.deepEqual(
        editOf('--keep-symbols list a', list).keepSymbols.map(({ text }) => text),
        ['first', 'voil\xc3\xa0'],
      );
    }
    assert.throws(() => editOf('--redefine-syms list a', 'a b\nalone\n'), /list: line 2 has no new name for 'alone'/);
  });
});

describe('name patterns', () => {
  it('match whole names', () => {
    const names = ['', 'a', 'ab', 'abc', 'b', 'a*', ']', '!a'];
    for (const [syntax, texts, expected] of [
      ['literal', ['a*', '!a'], ['a*', '!a']],
      ['wildcard', ['a?'], ['ab', 'a*']],
      ['wildcard', ['!*c', 'a*'], ['a', 'ab', 'a*']],
      ['wildcard', ['a\\*', '[]b]'], ['b', 'a*', ']']],
      ['wildcard', ['[^a-b]*'], [']', '!a']],
      ['wildcard', ['!a'], []],
      ['regex', ['ab?'], ['a', 'ab']],
    ]) {
      assert.deepEqual(names.filter(nameMatcher(texts.map((text) => ({ text, syntax })))), expected);
    }
  });

  it('finish on a wildcard with many stars', () => {
    assert.equal(nameMatcher([{ text: `${'*a'.repeat(40)}b`, syntax: 'wildcard' }])('a'.repeat(500)), false);
  });
});

describe('a string table', () => {
  it('stores a name that ends another only once', () => {
    const { bytes, offsets } = layOutNames('\0', ['.text', '.data', '.rela.text', 'xt', '.data']);
    assert.equal(bytes.toString('latin1'), '\0.rela.text\0.data\0');
    assert.deepEqual([...offsets], [6, 12, 1, 9, 12]);
  });

  it('orders names by their bytes read backwards', () => {
    const backwards = (name) => [...name].reverse().join('');
    const stems = Array.from({ length: 600 }, (_, i) => ((i * 7919) % 4096).toString(3).replaceAll('2', '\xfe'));
    const names = stems.map((stem, i) => stem + ['', '.text', '_with_a_long_ending'][i % 3]);
    const whole = [...new Set(names)].filter((name) => !names.some((other) => other !== name && other.endsWith(name)));
    const { bytes, offsets } = layOutNames('\0', names);
    const text = bytes.toString('latin1');
    assert.equal(text, `\0${whole.map(backwards).sort().reverse().map(backwards).join('\0')}\0`);
    names.forEach((name, row) => assert.ok(text.startsWith(`${name}\0`, offsets[row])));
  });
});

describe('a source builder', () => {
  it('lays ranges over each other, and is read from anywhere', () => {
    const builder = new SourceBuilder().range(source('0123456789'), 2, 6).fill(2, 0x2e);
    const before = builder.toSource('before');
    const after = builder.place(1, source('ab')).place(7, source('-cde'), 1).place(11, source('f')).toSource('after');
    assert.equal(String(before.read(0, before.size)), '234567..');
    for (let start = 0; start <= after.size; start++) {
      assert.equal(String(after.read(start, after.size - start)), '2ab567.cde\0f'.slice(start));
    }
  });
});

describe('the Intel HEX reader', () => {
  const HEX = ':020000021000EC\n:0200100041426B\n:0100120043AA\n:01002000449B\n:0400000310000010D9\n:00000001FF\n';

  it('joins adjoining records, in any encoding', () => {
    for (const text of variants(HEX)) {
      const { entry, parts } = readIhex(source(text));
      assert.equal(entry, 0x10010n);
      assert.deepEqual(
        parts.map(({ address, contents }) => [address, String(contents.head(8))]),
        [
          [0x10010n, 'ABC'],
          [0x10020n, 'D'],
        ],
      );
    }
  });

  it('names the line and the fault', () => {
    for (const [line, message] of [
      ['0100200044', /line 2: an Intel HEX record is ':'/],
      [':01002000449C', /line 2: the checksum is wrong/],
      [':02002000449B', /line 2: the record has 13 characters, but should have 15/],
      [':00000006FA', /line 2: there is no record of type 6/],
      [':0100000400FB', /line 2: a record of type 4 has 2 bytes/],
      [':00000001FF', /no Intel HEX data records/],
    ]) {
      assert.throws(() => readIhex(source(`\n${line}\n`)), message);
    }
  });

  it('survives damage', () => assertSurvivesDamage(Buffer.from(HEX), readIhex));
});

describe('a damaged ELF section', () => {
  it('is named as text, whatever its letters', () => {
    const rewrite = (bytes, line) => planRewrite(source(bytes), editOf(line), {}, 'out').output.contents;
    const object = rewrite('data', '-I binary -O elf64-x86-64 --rename-section .data=.données a');
    const bytes = object.read(0, object.size);
    // This is `sh_size` in the last section header.
    bytes.writeUInt32LE(1 << 20, bytes.length - 32);
    assert.throws(() => rewrite(bytes, 'a'), /truncated.*\(section \.données,/);
  });
});
