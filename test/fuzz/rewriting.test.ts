import assert from 'node:assert/strict';
import fs from 'node:fs';
import fc from 'fast-check';
import { parseOptions } from '../../server/src/engine/arguments/options';
import { openObject } from '../../server/src/engine/formats/registry';
import { objcopyJob } from '../../server/src/engine/rewrite/arguments/parse';
import { OBJCOPY_OPTIONS } from '../../server/src/engine/rewrite/arguments/tables';
import { planRewrite } from '../../server/src/engine/rewrite/rewrite';
import { anyBytes, forAll, sourceOf } from '../support/properties';
import { needs } from '../support/requirements';
import { buildInputs, PACKAGES } from './inputs';

const FILES = {
  ELF: ['objects/linux.o', 'objects/library.so', 'rewrite/crel.o', 'rewrite/powerpc.o', 'rewrite/mips64el.o'],
  'Mach-O': ['objects/macos.o', 'objects/intel.o', 'objects/darwin.o'],
  COFF: ['objects/windows.o', 'pdb/i686.obj'],
  WebAssembly: ['objects/wasm.o', 'objects/module.wasm'],
};
/** What a writer makes anew from the rest. */
const TABLES = /^$|tab$|^\.(c?rela?\b|group|llvm_addrsig)/;

function rewritten(source, option, payload) {
  const files = { open: () => sourceOf(payload) };
  const { edit } = objcopyJob(parseOptions(OBJCOPY_OPTIONS, [option, 'input']), files);
  return sourceOf(planRewrite(source, edit, files, 'output').output.contents.head(Infinity));
}

/** What a linker sees, wherever it lies in the file. */
function meaningOf(source) {
  const object = openObject(source);
  const symbols = object.symbols();
  const rowsOf = ({ count }, describe) => Array.from({ length: count }, (_, row) => describe(row));
  return {
    sections: object
      .sections()
      .flatMap((section) =>
        TABLES.test(section.name) || section.kind === 'zero-fill'
          ? []
          : [[section.name, object.contents(section).head(Infinity)]],
      ),
    symbols: rowsOf(symbols, (row) => symbols.name(row)).sort(),
    relocations: object
      .relocations()
      .map((table) => rowsOf(table, (row) => [table.offsets[row], table.types[row], table.targetName(row)])),
  };
}

describe('a round trip through objcopy', () => {
  needs(...PACKAGES);
  const anyName = fc.stringMatching(/^new[a-z]{0,12}$/);

  for (const [format, names] of Object.entries(FILES)) {
    let anyFile;
    before(() => {
      const folder = buildInputs();
      anyFile = fc.constantFrom(...names).map((name) => sourceOf(fs.readFileSync(`${folder}/${name}`)));
    });

    it(`adds a section to ${format}, and removes it`, () => {
      const check = (original, name, payload) => {
        const spelled = format === 'Mach-O' ? `__NEW,${name}` : name;
        const added = rewritten(original, `--add-section=${spelled}=payload`, payload);
        assert.deepEqual(meaningOf(added).sections.find(([each]) => each === name)[1], payload);
        if (format !== 'WebAssembly' || openObject(original).kind !== 'relocatable')
          assert.deepEqual(meaningOf(rewritten(added, `--remove-section=${spelled}`)), meaningOf(original));
      };
      forAll([anyFile, anyName, anyBytes({ minLength: 1 })], check, 15);
    });

    if (format === 'WebAssembly') continue;
    it(`renames a symbol of ${format}, and names it back`, () => {
      const check = (original, name, choice) => {
        const before = meaningOf(original);
        const candidates = before.symbols.filter((each) => /^[\w?@]+$/.test(each));
        const old = candidates[choice % candidates.length];
        const renamed = rewritten(original, `--redefine-sym=${old}=${name}`);
        assert.deepEqual(meaningOf(renamed).symbols, before.symbols.map((each) => (each === old ? name : each)).sort());
        assert.deepEqual(meaningOf(rewritten(renamed, `--redefine-sym=${name}=${old}`)), before);
      };
      forAll([anyFile, anyName, fc.nat()], check, 15);
    });
  }
});
