// What damage seldom makes by chance: files that are deeper or larger than any compiler's, up to the limits and past them.
import assert from 'node:assert/strict';
import fs from 'node:fs';
import { ByteWriter } from '../../server/src/engine/bytes/writer';
import { CLI, run, shell } from '../support/commands';
import { mappingObject } from '../support/coverage';
import { rawProfile, SAMPLE } from '../support/profile-writer';
import { LLVM, needs } from '../support/requirements';
import { scratch } from '../support/scratch';
import { CAPS } from './fuzzer';

const DEEP = 20_000;
const times = (count, make) => Array.from({ length: count }, (_, index) => make(index)).join('');
const uleb = (...numbers) => numbers.reduce((writer, number) => writer.uleb(BigInt(number)), new ByteWriter()).bytes();

/** Runs each command line under the fuzzer's caps. It must print `expected`, as its result or as its own error. */
function check(cwd, lines) {
  const failures = Object.entries(lines).flatMap(([line, expected]) => {
    const script = `ulimit -c 0 -t ${4 * CAPS.seconds} -d ${CAPS.megabytes * 1024}; exec "$@"`;
    const command = [
      process.execPath,
      `--max-old-space-size=${CAPS.heapMegabytes}`,
      CLI,
      ...line.split(' ').map((word) => word.replace('FRAME:', 'FRAME ')),
    ];
    const { status, stdout, stderr } = run('bash', ['-c', script, 'bash', ...command], { cwd });
    const isClean = (status === 0 || status === 1) && !/^\s+at /m.test(stderr);
    const cause = /^(\w*Error|FATAL).*(\n.*){0,4}/m.exec(stderr)?.[0] ?? (stderr + stdout).slice(0, 300);
    return isClean && expected.test(stderr + stdout) ? [] : `${line} ends with ${status}: ${cause}`;
  });
  if (failures.length > 0) assert.fail(failures.join('\n'));
}

function assembled(source, files = {}) {
  const cwd = scratch({ 'a.s': source, ...files });
  shell(cwd, 'llvm-mc-22 -filetype=obj -triple=x86_64-linux-gnu a.s -o a.o');
  return cwd;
}

/** An object whose function `f` takes 16 bytes, with `entries` in its one unit. */
const withDwarf = (entries) =>
  assembled(`.text; .globl f; .type f,@function; f: .fill 16; .size f,16
    .section .debug_abbrev
    .byte 1,0x11,1, 0x11,1, 0x12,6, 0x13,0x0b, 0,0
    .byte 2,0x2e,1, 3,8, 0x11,1, 0x12,6, 0,0
    .byte 3,0x1d,1, 3,8, 0x11,1, 0x12,6, 0,0
    .byte 4,0x0b,1, 0,0
    .byte 5,0x39,1, 3,8, 0,0
    .byte 6,0x13,1, 3,8, 0x0b,0x0b, 0,0
    .byte 7,0x0d,0, 3,8, 0x49,0x13, 0x38,0x0b, 0,0
    .byte 8,0x16,0, 3,8, 0x49,0x13, 0,0
    .byte 9,0x24,0, 3,8, 0x0b,0x0b, 0,0
    .byte 10,0x34,0, 3,8, 0x49,0x13, 0,0, 0
    .macro code kind, name; .byte \\kind; .asciz "\\name"; .quad 0; .long 16; .endm
    .macro named kind, name; .byte \\kind; .asciz "\\name"; .endm
    .macro record name, type; named 6, \\name; .byte 1; named 7, m; .long \\type - unit; .byte 0, 0; .endm
    .section .debug_info
    unit: .long end - unit - 4; .short 4; .long 0; .byte 8
    .byte 1; .quad 0; .long 16; .byte 4
    char: named 9, char; .byte 1
    ${entries}
    .byte 0; end:\n`);
const nested = (opening, innermost) => `.rept ${DEEP}\n${opening}\n.endr\n${innermost}\n.fill ${DEEP}`;

describe('limits', () => {
  needs(...LLVM, 'g++');

  describe('of size', () => {
    it('refuses more sections than any linker makes, in a file that has room for them', () => {
      const cwd = assembled('');
      const bytes = fs.readFileSync(`${cwd}/a.o`);
      bytes.writeUInt16LE(0, 0x3c);
      bytes.writeUInt32LE(30_000_000, bytes.readUInt32LE(0x28) + 0x20);
      fs.writeFileSync(`${cwd}/a.o`, bytes);
      fs.truncateSync(`${cwd}/a.o`, 2 ** 31);
      const refusal = /a\.o: 30000000 sections are past the limit/;
      check(cwd, { 'nm a.o': refusal, 'strip a.o': refusal });
    });

    it('passes over a function that ends on line four billion', () => {
      const cwd = scratch({ 'a.c': 'f\n', 'a.info': 'SF:a.c\nFN:1,4000000000,f\nFNDA:1,f\nDA:1,1\nend_of_record\n' });
      check(cwd, { 'cov export -format=lcov a.info': /^DA:1,1$/m, 'cov show a.info': /1\|f/ });
    });

    it('exports functions whose lines lie millions apart', () => {
      const functions = Array.from({ length: 200 }, (_, i) => `FN:${i + 1},16000000,f${i}\nDA:${i + 1},1\n`).join('');
      const cwd = scratch({ 'a.c': 'f\n', 'a.info': `SF:a.c\n${functions}DA:16000000,7\nend_of_record\n` });
      check(cwd, { 'cov export -format=cobertura a.info': /lines-valid="201"[^]*number="16000000" hits="7"/ });
    });

    it('writes Cobertura for a function of a million lines without holding its text', () => {
      const cwd = mappingObject([{ name: 'f', hash: 1, regions: [[0, 1, 1, 1_000_000, 2]] }]);
      check(cwd, { 'cov export -format=cobertura a.o -empty-profile -o a.xml': /^$/ });
      assert.equal(shell(cwd, `grep -c '<line number' a.xml; rm a.xml`), '2000000\n');
    });

    it('does not fill a gcov listing up to line sixteen million', () => {
      const cwd = scratch({ 'a.c': 'int main(void) {\n#line 16000000\n  return 0;\n}\n' });
      shell(cwd, 'gcc --coverage a.c -o a; ./a');
      check(cwd, { 'cov gcov -t a.gcda': / 4:}\n$/ });
    });

    it('refuses a pattern that is too large to compile', () => {
      const cwd = assembled('f:', { list: 'a'.repeat(100_000) });
      check(cwd, { 'objcopy -regex -strip-symbols=list a.o': /is not a regular expression: .*too large/ });
    });
  });

  describe('of decompression', () => {
    const compressed = (type, size, length) =>
      assembled(`.section .debug_x,"0x800"; .long ${type}, 0; .quad ${size}, 1; .fill ${length}\n`);
    const EXPAND = 'objcopy -decompress-debug-sections a.o';

    it('refuses a size that the bytes cannot hold', () => {
      for (const type of [1, 2])
        check(compressed(type, 2 ** 31, 100), { [EXPAND]: /100 compressed bytes cannot hold/ });
    });

    it('refuses a size past the limit', () => {
      check(compressed(1, 5e9, 5e6), { [EXPAND]: /past the limit|too many/ });
      check(compressed(2, 3e9, 1e6), { [EXPAND]: /too many to hold/ });
    });

    it('refuses a block of names past the limit', () => {
      const block = Buffer.concat([uleb(600e6, 1e6 - 8), Buffer.alloc(1e6 - 8)]);
      const profile = rawProfile(SAMPLE, { version: 8 });
      const namesSize = Number(profile.readBigUInt64LE(56));
      profile.writeBigUInt64LE(BigInt(block.length), 56);
      const cwd = scratch({ raw: Buffer.concat([profile.subarray(0, -Math.ceil(namesSize / 8) * 8), block]) });
      check(cwd, { 'profdata show -all-functions raw': /600000000 bytes is past the limit/ });
    });
  });

  describe('of nesting', () => {
    it('ends files that include themselves', () => {
      const header = `${'self.a/'.padEnd(16)}${'0'.padEnd(12)}0     0     644     ${'68'.padEnd(10)}\`\n`;
      const cwd = scratch({ rsp: '@rsp', 'self.a': `!<thin>\n${header}` });
      check(cwd, {
        'nm @rsp': /includes itself/,
        'ar rcT out.a self.a': /self\.a: /,
        'nm self.a': /^/,
        'strip self.a': /self\.a/,
      });
    });

    it('takes archives within archives as members', () => {
      const header = (size) =>
        `!<arch>\n${'in.a/'.padEnd(16)}${'0'.padEnd(12)}0     0     644     ${`${size}`.padEnd(10)}\`\n`;
      const cwd = scratch({ 'a.a': `${times(DEEP, (level) => header(68 * (DEEP - level - 1) + 8))}!<arch>\n` });
      check(cwd, { 'ar qcL out.a a.a': /a\.a.*nested/, 'ar t a.a': /^in\.a\n$/, 'nm a.a': /^/, 'strip a.a': /in\.a/ });
    });

    const SAMPLE_COMMANDS = [
      'show -sample',
      'show -sample -json',
      'merge -sample -text -convert-sample-profile-layout=flat',
      'merge -sample -text -convert-sample-profile-layout=nest',
    ];
    const sampleCommands = (expected) =>
      Object.fromEntries(SAMPLE_COMMANDS.map((command) => [`profdata ${command} a`, expected]));

    it('reads inlining in a sample profile up to the limit, and no deeper', () => {
      const inlined = (depth) =>
        scratch({ a: `top:1:1\n${times(depth, (level) => `${' '.repeat(level + 1)}1: f${level}:1\n`)}` });
      check(inlined(399), sampleCommands(/f398/));
      check(inlined(399), { 'profdata merge -sample a -o binary': /^$/, 'profdata show -sample binary': /f398/ });
      check(inlined(400), { 'profdata show -sample a': /at most 400 deep/ });
    });

    it('refuses a calling context that is longer than that', () => {
      const cwd = scratch({ a: `[${times(400, (level) => `f${level}:1 @ `)}leaf]:1:1\n 1: 1\n` });
      check(cwd, { 'profdata show -sample a': /at most 400 frames/ });
    });

    it('refuses deep YAML', () => {
      const cwd = scratch({
        flow: `MSF: ${'['.repeat(10 * DEEP)}${']'.repeat(10 * DEEP)}`,
        block: `${'- '.repeat(10 * DEEP)}a`,
      });
      check(cwd, {
        'pdbutil yaml2pdb flow': /flow: values nest more than 200/,
        'pdbutil yaml2pdb block': /block: values nest more than 200/,
      });
    });

    it('walks deep scopes in DWARF', () => {
      const inFunction = (entries) => withDwarf(`code 2, f\n${entries}\n.byte 0`);
      const local = 'named 10, v; .long char - unit';
      check(inFunction(nested('code 3, g', local)), {
        'symbolizer -e a.o 1': /^g$/m,
        'symbolizer -e a.o FRAME:1': /^v$/m,
      });
      check(inFunction(nested('.byte 4', `${local}; record S, char`)), {
        'symbolizer -e a.o FRAME:1': /^v$/m,
        'layout -a a.o': /S/,
      });
    });

    it('walks deep namespaces and records in DWARF', () => {
      const commands = {
        'layout a.o S': /S|too deeply/,
        'layout -d a.o S': /S|too deeply/,
        'symbolizer -e a.o 1': /f/,
        'nm -l a.o': /T f/,
      };
      for (const opening of ['named 5, n', 'named 6, R; .byte 1'])
        check(withDwarf(nested(opening, 'record S, char; code 2, f; .byte 0')), commands);
    });

    it('ends long chains of types in DWARF', () => {
      for (const link of [(to) => `named 8, T; .long ${to} - unit`, (to) => `record R, ${to}`]) {
        const chain = times(DEEP, (level) => `.Lt${level}: ${link(level + 1 < DEEP ? `.Lt${level + 1}` : 'char')}\n`);
        const cwd = withDwarf(`record S, .Lt0\n${chain}code 2, f; named 10, v; .long .Lt0 - unit; .byte 0`);
        check(cwd, { 'layout -e a.o S': /too deeply/, 'symbolizer -e a.o FRAME:1': /^v$/m });
      }
    });

    it('ends long chains of types and scopes in a PDB', () => {
      const count = 8000;
      const pointer = (level) =>
        `    - { Kind: LF_POINTER, Pointer: { ReferentType: ${level ? 0xfff + level : 0x74}, Attrs: 65548 } }\n`;
      const symbols = (text) => `          - { ${text} }\n`.repeat(count);
      const yaml =
        `TpiStream:\n  Records:\n${times(count, pointer)}` +
        `DbiStream:\n  Modules:\n    - Module: a\n      Modi:\n        Records:\n` +
        `          - { Kind: S_UDT, UDTSym: { Type: ${0xfff + count}, UDTName: T } }\n` +
        symbols('Kind: S_BLOCK32, BlockSym: { CodeSize: 1, Segment: 1, Offset: 0, BlockName: b }') +
        symbols('Kind: S_END, ScopeEndSym: {}');
      const cwd = scratch({ 'a.yaml': yaml });
      shell(cwd, 'llvm-pdbutil-22 yaml2pdb a.yaml -pdb a.pdb');
      check(cwd, {
        [`pdbutil dump -type-index=${0xfff + count} -dependents -type-ref-stats a.pdb`]: /LF_POINTER/,
        'pdbutil dump -symbols a.pdb': /S_UDT/,
        'pdbutil pretty -module-syms -typedefs a.pdb': /Summary/,
        'pdbutil merge a.pdb a.pdb': /^$/,
      });
    });

    it('follows long chains of blocks, loops and calls in IR', () => {
      const define = (name, body) => `define void @${name}(i1 %c) !prof !0 {\n${body}  ret void\n}\n`;
      const chain = times(DEEP, (at) => `  br label %b${at}\nb${at}:\n`);
      const loops = (depth) =>
        times(depth, (at) => `  br label %h${at}\nh${at}:\n`) +
        times(depth, (at) => `  br i1 %c, label %h${depth - at - 1}, label %e${at}, !prof !1\ne${at}:\n`);
      const calls = times(DEEP, (at) => define(`f${at}`, `  call void @f${at + 1}(i1 %c)\n`));
      for (const code of [define('f0', chain), define('f0', loops(1000)), calls]) {
        const metadata = '!0 = !{!"function_entry_count", i64 1}\n!1 = !{!"branch_weights", i32 1, i32 1000}\n';
        check(scratch({ 'a.ll': `source_filename = "a.c"\n${code}${metadata}` }), {
          'hot -threshold=0 a.ll': /f0|past the limit/,
        });
      }
    });

    const withMapping = (mapping) => {
      const cwd = scratch({ 'a.c': 'void f(void) {}\n', 'a.proftext': 'f\n0\n1\n1\n', mapping });
      shell(
        cwd,
        'clang-22 -fprofile-instr-generate -fcoverage-mapping -c a.c; llvm-objcopy-22 --dump-section __llvm_covfun=record a.o',
      );
      const header = fs.readFileSync(`${cwd}/record`).subarray(0, 28);
      header.writeUInt32LE(mapping.length, 8);
      header.writeBigUInt64LE(0n, 12);
      fs.writeFileSync(`${cwd}/record`, Buffer.concat([header, mapping]));
      shell(cwd, 'llvm-objcopy-22 --update-section __llvm_covfun=record a.o');
      return cwd;
    };
    const coverageCommands = (expected) =>
      Object.fromEntries(
        ['report', 'export', 'export -format=lcov', 'show -show-expansions', 'show -show-expansions -format=html'].map(
          (command) => [`cov ${command} a.o -instr-profile=a.proftext`, expected],
        ),
      );

    it('adds up a long chain of expressions in a coverage mapping', () => {
      const sum = (index) => 4 * index + 3;
      const expressions = Array.from({ length: DEEP }, (_, index) => uleb(index + 1 < DEEP ? sum(index + 1) : 1, 1));
      const cwd = withMapping(Buffer.concat([uleb(1, 1, DEEP), ...expressions, uleb(1, sum(0), 1, 14, 0, 16)]));
      check(cwd, { 'cov export -format=lcov a.o -instr-profile=a.proftext': new RegExp(`^DA:1,${DEEP + 1}$`, 'm') });
    });

    it('lists a macro whose region starts on line 0', () => {
      const cwd = withMapping(uleb(2, 1, 1, 0, ...[2, 1, 1, 14, 0, 16, 12, 0, 14, 0, 15], ...[1, 1, 0, 1, 1, 5]));
      check(cwd, coverageCommands(/a\.c|void/));
    });

    it('refuses a region that spans millions of lines', () => {
      const cwd = withMapping(uleb(1, 1, 0, ...[1, 1, 1, 14, 3_000_000, 16]));
      check(cwd, coverageCommands(/spans 3000001 lines, past the limit of 1048576/));
    });

    it('lists a short file whose regions run on for millions of lines', () => {
      const regions = Array.from({ length: 15 }, (_, i) => [1, i === 0 ? 1 : 1_000_000, 1, 999_999, 2]);
      const cwd = withMapping(uleb(1, 1, 0, regions.length, ...regions.flat()));
      check(cwd, { 'cov show a.o -instr-profile=a.proftext': /^ +1\| +1\|void f/m });
    });

    it('shows macros that nest up to the limit, and refuses deeper ones', () => {
      const expansions = (depth) => {
        const files = Array.from({ length: depth }, (_, file) =>
          uleb(2, 1, 1, 14, 0, 16, 8 * (file + 1) + 4, 0, 14, 0, 15),
        );
        return withMapping(
          Buffer.concat([uleb(depth + 1), Buffer.alloc(depth + 1, 1), uleb(0), ...files, uleb(1, 1, 1, 14, 0, 16)]),
        );
      };
      check(expansions(500), coverageCommands(/a\.c|void/));
      check(expansions(DEEP), coverageCommands(/nest deeper than the limit of 500/));
    });
  });
});
