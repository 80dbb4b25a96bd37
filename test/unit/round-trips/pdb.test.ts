import assert from 'node:assert/strict';
import fs from 'node:fs';
import fc from 'fast-check';
import { PdbFile } from '../../../server/src/engine/formats/pdb/file';
import { Msf } from '../../../server/src/engine/formats/pdb/msf';
import { MsfWriter } from '../../../server/src/engine/formats/pdb/msf-writer';
import { binlens } from '../../support/commands';
import { pdbFromYaml } from '../../support/pdb';
import { anyBytes, anyUnsigned, forAll, sourceOf, writtenBy } from '../../support/properties';
import { scratch } from '../../support/scratch';

const FIRST_TYPE = 0x1000;

describe('a round trip of a PDB', () => {
  it('keeps streams, in blocks of any size', () => {
    const anyStream = fc
      .tuple(anyBytes({ minLength: 1 }), anyUnsigned(19))
      .map(([fill, size]) => Buffer.alloc(Number(size), fill));
    forAll([fc.constantFrom(512, 1024, 4096, 32768), fc.array(anyStream, { maxLength: 6 })], (blockSize, streams) => {
      const container = new MsfWriter(blockSize, 0);
      for (const stream of streams) container.add(stream);
      const msf = new Msf(writtenBy((sink) => container.writeTo(sink)));
      assert.equal(msf.streamCount, streams.length);
      streams.forEach((stream, index) => assert.ok(msf.stream(index).head(Infinity).equals(stream)));
    });
  });

  it('keeps names and numbers of every width, from YAML and through it', () => {
    const anyText = fc.oneof(
      fc.string({ unit: 'grapheme' }),
      fc.string(),
      fc.constantFrom('null', '~', '1e3', '- a', 'a: b', ' a '),
    );
    const anyArray = fc.tuple(fc.nat(0xffffffff), anyUnsigned(53), anyText);
    const record = ([type, size, name]) =>
      `    - { Kind: LF_ARRAY, Array: { ElementType: ${type}, IndexType: 35, Size: ${size}, Name: ${JSON.stringify(name)} } }\n`;
    function assertHolds(yaml, arrays) {
      const types = new PdbFile(sourceOf(pdbFromYaml(sourceOf(yaml)))).types();
      const read = arrays.map((_, row) => types.table.record(FIRST_TYPE + row));
      assert.deepEqual(
        read.map(({ elementType, size, name }) => [elementType, BigInt(size), Buffer.from(name, 'latin1').toString()]),
        arrays,
      );
    }
    const check = (arrays) => {
      const yaml = Buffer.from(`TpiStream:\n  Records:\n${arrays.map(record).join('')}`);
      assertHolds(yaml, arrays);
      const file = `${scratch()}/a.pdb`;
      fs.writeFileSync(file, pdbFromYaml(sourceOf(yaml)));
      assertHolds(Buffer.from(binlens('pdbutil', ['pdb2yaml', '-tpi-stream', file]).stdout, 'latin1'), arrays);
    };
    forAll([fc.noShrink(fc.array(anyArray, { minLength: 150 }))], check, 2);
  });
});
