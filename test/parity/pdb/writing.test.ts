import assert from 'node:assert/strict';
import fs from 'node:fs';
import { binlens, llvm } from '../../support/commands';
import { ARCHITECTURES, RARE_YAML, windowsPrograms } from '../../support/pdb';
import { LLVM, needs } from '../../support/requirements';

describe('PDBs that pdbutil writes', () => {
  needs(...LLVM);
  let cwd;
  before(() => (cwd = windowsPrograms()));

  function output(tool, line) {
    const { status, stdout, stderr } = tool('pdbutil', Array.isArray(line) ? line : line.split(' '), { cwd });
    assert.equal(status, 0, stderr);
    return stdout;
  }

  /** `write(tool, name)` makes NAME.pdb. LLVM must see the same in ours as in its own. */
  function assertSameFile(write, dump) {
    write(llvm, 'theirs');
    write(binlens, 'ours');
    const expected = output(llvm, `dump ${dump} theirs.pdb`);
    assert.match(expected, /LF_POINTER/);
    assert.equal(output(llvm, `dump ${dump} ours.pdb`), expected);
  }

  const RECORDS =
    '-types -type-data -type-extras -ids -id-data -symbols -sym-data -modules -files -l -il -xmi -xme -string-table';

  for (const arch of ARCHITECTURES) {
    it(`round-trips ${arch} through YAML as LLVM does`, () =>
      assertSameFile((tool, name) => {
        fs.writeFileSync(`${cwd}/${name}.yaml`, output(tool, `pdb2yaml -all ${arch}.pdb`), 'latin1');
        output(tool, `yaml2pdb ${name}.yaml`);
      }, `${RECORDS} -globals -publics -public-extras -section-headers -section-map`));
  }

  it('writes the records that clang does not', () =>
    assertSameFile((tool, name) => output(tool, ['yaml2pdb', RARE_YAML, `-pdb=${name}.pdb`]), RECORDS));

  it('uses the free block map that LLVM uses', () => {
    const [theirs, ours] = [llvm, binlens].map((tool) => {
      output(tool, ['yaml2pdb', RARE_YAML, '-pdb=map.pdb']);
      return output(llvm, 'bytes -fpm map.pdb');
    });
    assert.equal(ours, theirs);
  });

  it('writes small blocks past the second free block map, from a list that is parsed in parts', () => {
    const records = Array.from(
      { length: 1500 },
      (_, row) =>
        `    - Kind: LF_ARRAY\n      Array: { ElementType: ${4096 + row}, IndexType: 35, Size: 4, Name: ${'n'.repeat(200)} }\n`,
    );
    const pointer = '    - { Kind: LF_POINTER, Pointer: { ReferentType: 116, Attrs: 65548 } }\n';
    fs.writeFileSync(
      `${cwd}/long.yaml`,
      `MSF:\n  SuperBlock: { BlockSize: 512 }\nTpiStream:\n  Records:\n${pointer}${records.join('')}PdbStream: { Age: 3 }\n`,
    );
    assertSameFile((tool, name) => output(tool, `yaml2pdb long.yaml -pdb=${name}.pdb`), '-types -type-extras');
    const [, blocks] = /Block Size: 512\n.*blocks: (\d+)[^]*Age: 3/.exec(output(llvm, 'dump -summary ours.pdb'));
    assert.ok(blocks > 514);
  });

  it('merges types and IDs as LLVM does', () =>
    assertSameFile(
      (tool, name) => output(tool, `merge -pdb=${name}.pdb x86_64.pdb i686.pdb x86_64.pdb aarch64.pdb`),
      '-types -type-data -ids -id-data',
    ));

  it('keeps the old file when the YAML is bad', () => {
    fs.writeFileSync(`${cwd}/kept.pdb`, 'old');
    fs.writeFileSync(`${cwd}/kept.yaml`, 'TpiStream:\n  Records:\n    - Kind: LF_NONSENSE\n');
    const { status, stderr } = binlens('pdbutil', ['yaml2pdb', 'kept.yaml'], { cwd });
    assert.equal(status, 1);
    assert.match(stderr, /kept\.yaml: 'LF_NONSENSE' is not a known name \(line 3\)/);
    assert.equal(fs.readFileSync(`${cwd}/kept.pdb`, 'latin1'), 'old');
  });
});
