import assert from 'node:assert/strict';
import fs from 'node:fs';
import { parseOptions } from '../../../server/src/engine/arguments/options';
import { MemorySource } from '../../../server/src/engine/bytes/source';
import { ElfFile } from '../../../server/src/engine/formats/elf/file';
import { objcopyJob } from '../../../server/src/engine/rewrite/arguments/parse';
import { OBJCOPY_OPTIONS } from '../../../server/src/engine/rewrite/arguments/tables';
import { ObjectPruner, onlyPrunes } from '../../../server/src/engine/rewrite/elf/pruning/pruner';
import { elfRewriter } from '../../../server/src/engine/rewrite/elf/rewriter';
import { disk } from '../../../server/src/host/disk';
import { shell } from '../../support/commands';
import { assertRefused, assertWritesAsLlvm, inProcess, withInputs } from '../../support/objcopy';
import { LLVM, needs } from '../../support/requirements';

const USUAL = ['parts.o', 'gcc.o', 'main.o', 'split.o', 'zlib.o', 'i386.o', 'thumbv7em.o', 'mips64el.o', 'sparse.o'];
const UNUSUAL = ['crel.o', 'powerpc.o', 'aarch64_be.o', 'lld.elf'];
const EDITS = [
  '',
  '-g',
  '-g --keep-file-symbols',
  '--strip-unneeded',
  '--strip-unneeded -K _ZL12unreferenced',
  '-x',
  '-X',
  '-g -R .comment -R .note* -N never_used',
  '-w --strip-unneeded-symbol *',
];

/** Its sections lie far apart, so it is read in parts. Some names end others, and one group loses only a member. */
const SPARSE = `
  .file "sparse.c"
  .section .debug_str,""
  .fill 100000,1,1
  .text
  .globl tail, long_tail, "größe"
  tail: long_tail: "größe": call elsewhere
  .section .debug_info,""
  .quad tail
  .fill 100000,1,2
  .section .gdb_index,""
  .byte 3
  .section .text.inline,"axG",@progbits,signature,comdat
  signature: call tail
  .section .debug_line,"G",@progbits,signature,comdat
  .fill 100000,1,4
  .data
  .balign 64
  .quad signature
  .fill 100000,1,5
`;

const editOf = (line) => objcopyJob(parseOptions(OBJCOPY_OPTIONS, `${line} in`.trim().split(' ')), disk).edit;

function rewriteInFull(source, edit) {
  let definitions;
  const output = elfRewriter.rewrite(source, edit, { noteDefinitions: (found) => (definitions = found) });
  return { bytes: output.read(0, output.size), definitions };
}

describe("the short route for an archive's members", () => {
  needs(...LLVM, 'g++');

  let folder;
  const objects = {};
  before(() => {
    folder = withInputs([...USUAL.filter((name) => name !== 'sparse.o'), ...UNUSUAL], { 'sparse.s': SPARSE });
    shell(folder, 'llvm-mc-22 -filetype=obj -triple=x86_64-linux sparse.s -o sparse.o');
    for (const name of [...USUAL, ...UNUSUAL]) objects[name] = fs.readFileSync(`${folder}/${name}`);
  });

  it('is chosen by the options', () => {
    for (const line of [...EDITS, '-g -p -U']) assert.ok(onlyPrunes(editOf(line)), line);
    for (const line of ['-S', '-g --weaken', '-j .text', '-g --keep-section .debug_str', '-g -O elf32-i386']) {
      assert.ok(!onlyPrunes(editOf(line)), line);
    }
  });

  it('writes what the full rewriter writes, and leaves it the unusual files', () => {
    for (const line of EDITS) {
      const edit = editOf(line);
      const pruner = new ObjectPruner(edit, 1 << 20);
      for (const name of USUAL) {
        const source = new MemorySource(name, objects[name]);
        assert.deepEqual(pruner.prune(source), rewriteInFull(source, edit), `${line} ${name}`);
      }
      for (const name of UNUSUAL) assert.equal(pruner.prune(new MemorySource(name, objects[name])), undefined);
    }
  });

  it('writes what LLVM writes, for an archive of both kinds', () => {
    const cwd = withInputs([]);
    shell(folder, `llvm-ar-22 rc "${cwd}/all.a" ${[...UNUSUAL, ...USUAL].sort().join(' ')}`);
    for (const line of EDITS) assertWritesAsLlvm(cwd, `objcopy ${line} all.a out`, inProcess);
    assertRefused(cwd, 'objcopy -R .text all.a', /all\.a\(\w+\.o\): section '\.text' cannot be removed, because/);
  });

  it('takes a damaged object only where the full rewriter writes the same', () => {
    let state = 1;
    const random = (limit) => Math.floor(((state = (Math.imul(state, 1664525) + 1013904223) >>> 0) / 2 ** 32) * limit);
    const counts = { taken: 0, left: 0 };
    for (const edit of ['-g', '--strip-unneeded -X -R .comment'].map(editOf)) {
      const pruner = new ObjectPruner(edit, 1 << 20);
      for (const name of ['parts.o', 'gcc.o', 'i386.o']) {
        const file = new ElfFile(new MemorySource(name, objects[name]));
        const { shoff, shnum, shentsize, ehsize } = file.header;
        const tables = file.sections().filter(({ type }) => /^(SYMTAB|STRTAB|GROUP|RELA?)$/.test(type));
        const headers = { fileOffset: shoff, fileSize: shnum * shentsize };
        const places = [...tables, ...tables.map(() => headers), { fileOffset: 0, fileSize: ehsize }];
        for (let round = 0; round < 1000; round++) {
          const bytes = Buffer.from(objects[name].subarray(0, round % 50 ? undefined : random(objects[name].length)));
          for (let left = 1 + (round % 2); left > 0; left--) {
            const { fileOffset, fileSize } = places[random(places.length)];
            bytes[fileOffset + (random(fileSize) & (random(2) ? ~3 : ~0))] = [0, 0xff, random(20), random(256)][
              random(4)
            ];
          }
          const source = new MemorySource(name, bytes);
          const pruned = pruner.prune(source);
          if (pruned) assert.deepEqual(pruned, rewriteInFull(source, edit), `${name}, round ${round}`);
          counts[pruned ? 'taken' : 'left']++;
        }
      }
    }
    assert.ok(counts.taken > 1000 && counts.left > 1000, JSON.stringify(counts));
  });
});
