import assert from 'node:assert/strict';
import fs from 'node:fs';
import { attempt, InputError } from '../../../server/src/engine/bytes/error';
import { MemorySource } from '../../../server/src/engine/bytes/source';
import { Output } from '../../../server/src/cli/core';
import { runBytes } from '../../../server/src/cli/pdbutil/bytes';
import { runDump } from '../../../server/src/cli/pdbutil/dump/run';
import { runPdbToYaml } from '../../../server/src/cli/pdbutil/pdb2yaml';
import { PdbFile } from '../../../server/src/engine/formats/pdb/file';
import { TypeMerger } from '../../../server/src/engine/formats/pdb/merge';
import { llvm } from '../../support/commands';
import { assertSurvivesDamage } from '../../support/damage';
import { windowsPrograms, withStreams } from '../../support/pdb';
import { LLVM, needs } from '../../support/requirements';

describe("a linker's PDB", () => {
  needs(...LLVM);
  const read = (name) => fs.readFileSync(`${windowsPrograms()}/${name}`);

  it('leads from forward references to definitions, with or without its hashes', () => {
    const dump = llvm('pdbutil', ['dump', '-types', 'x86_64.pdb'], { cwd: windowsPrograms() }).stdout;
    const pairs = [...dump.matchAll(/(0x\w+) \| LF_\w+ \[.*`(.*)`\n.*\n.*\n.*forward ref \(.. (0x\w+)/g)];
    assert.ok(pairs.length > 4);
    const unhashed = withStreams(
      read('x86_64.pdb'),
      (streams) => (streams[streams[2].readUInt16LE(20)] = Buffer.alloc(3)),
    );
    for (const bytes of [read('x86_64.pdb'), unhashed]) {
      const types = new PdbFile(new MemorySource('a.pdb', bytes)).types();
      for (const [, forward, , definition] of pairs) {
        assert.equal(types.definitionOf(Number(forward)), Number(definition));
      }
    }
  });

  for (const name of ['x86_64.pdb', 'rare.pdb', 'x86_64.obj']) {
    it(`survives damage to ${name} in every subcommand`, () => {
      const isPdb = name.endsWith('.pdb');
      assertSurvivesDamage(
        isPdb ? withStreams(read(name), () => {}) : read(name),
        (source) => {
          const context = {
            open: () => source,
            out: new Output({ write() {} }),
            error: (message) => assert.match(message, /^damaged/),
          };
          const dump = () =>
            runDump(
              context,
              '-all -named-streams -type-stats -type-ref-stats -public-extras -gsi-records -'.split(' '),
            );
          const others = [
            () =>
              runBytes(
                context,
                '-fpm -name-map -sc -syms -chunks -split-chunks -type=0x1001 -stream-data=3 -'.split(' '),
              ),
            () => runPdbToYaml(context, ['-all', '-']),
            () => new TypeMerger().add(new PdbFile(source)),
          ];
          const failure = [dump, ...(isPdb ? others : [])].map(attempt).find((result) => result instanceof InputError);
          if (failure) throw failure;
        },
        60,
      );
    });
  }
});
