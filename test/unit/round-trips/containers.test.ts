import assert from 'node:assert/strict';
import { deflateSync } from 'node:zlib';
import fc from 'fast-check';
import { Cursor } from '../../../server/src/engine/bytes/cursor';
import { ByteWriter } from '../../../server/src/engine/bytes/writer';
import { inflateExactly } from '../../../server/src/engine/compression/zlib';
import { unzstdExactly, zstd } from '../../../server/src/engine/compression/zstd';
import { Archive } from '../../../server/src/engine/formats/archive/archive';
import { DETERMINISTIC_ATTRIBUTES } from '../../../server/src/engine/formats/archive/writer';
import { decodeCrel, encodeCrel } from '../../../server/src/engine/formats/elf/packed-relocations';
import { RelocationColumns } from '../../../server/src/engine/formats/elf/relocation-columns';
import { readIhex, writeIhex } from '../../../server/src/engine/rewrite/images/ihex';
import { writeSrec } from '../../../server/src/engine/rewrite/images/srec';
import { mergeStrings } from '../../../server/src/engine/rewrite/string-table';
import { writeArchive } from '../../support/archives';
import { anyBytes, anyName, anyUnsigned, forAll, sourceOf, writtenBy } from '../../support/properties';

const PLACE = { file: 'input' };
const anyEncoding = fc.record({ littleEndian: fc.boolean(), wordSize: fc.constantFrom(4, 8) });
const whole = (source) => source.head(Infinity);

describe('a round trip', () => {
  it('keeps numbers and names, in any encoding', () => {
    const field = (written, read, values) => values.map((value) => ({ written, read, value }));
    const anyField = fc.oneof(
      field('u16', 'u16', fc.nat(0xffff)),
      field('u32', 'u32', fc.nat(0xffffffff)),
      field('u64', 'u64', anyUnsigned(64)),
      field('word', 'word', anyUnsigned(32)),
      field('uleb', 'bigUleb', anyUnsigned(64)),
      field(
        'sleb',
        'bigSleb',
        anyUnsigned(64).map((value) => BigInt.asIntN(64, -value)),
      ),
      field('cString', 'cString', anyName()),
    );
    forAll([anyEncoding, fc.array(anyField)], (encoding, fields) => {
      const writer = fields.reduce((out, { written, value }) => out[written](value), new ByteWriter(encoding));
      const cursor = new Cursor(writer.bytes(), PLACE, encoding);
      for (const { read, value } of fields) assert.equal(cursor[read](), value);
      assert.ok(cursor.atEnd);
    });
  });

  it('keeps compressed bytes, and no cut of them passes for whole', () => {
    const check = (piece, repeats) => {
      const bytes = Buffer.concat(Array(repeats).fill(piece));
      for (const [packed, expand] of [
        [deflateSync(bytes), inflateExactly],
        [zstd(bytes, PLACE), unzstdExactly],
      ]) {
        assert.deepEqual(expand(packed, bytes.length, PLACE), bytes);
        for (let length = 0; length < packed.length; length++)
          assert.throws(() => expand(packed.subarray(0, length), bytes.length, PLACE), /^Error: input: /);
      }
    };
    forAll([anyBytes({ minLength: 1, maxLength: 12 }), fc.integer({ min: 1, max: 500 })], check, 4);
  });

  for (const kind of ['gnu', 'gnu64', 'bsd', 'darwin', 'darwin64', 'coff']) {
    it(`keeps the members and the index of a ${kind} archive`, () => {
      // A header has no way to say that a name holds its own delimiters.
      const anyMember = fc.record({ name: anyName('/\n '), bytes: anyBytes(), symbol: anyName() });
      forAll([fc.uniqueArray(anyMember, { minLength: 1, selector: ({ symbol }) => symbol })], (members) => {
        const index = { names: members.map(({ symbol }) => symbol), members: members.map((_, row) => row) };
        const definitions = members.map(({ symbol }, member) => ({
          member,
          count: 1,
          names: Buffer.from(`${symbol}\0`, 'latin1'),
        }));
        const given = members.map(({ name, bytes }) => ({
          name,
          contents: sourceOf(bytes),
          attributes: DETERMINISTIC_ATTRIBUTES,
        }));
        const archive = new Archive(
          writtenBy(writeArchive, given, { kind, thin: false }, () => ({ index: definitions, hasObjects: true })),
        );
        const padding = (bytes) => Buffer.alloc(kind.startsWith('darwin') ? -bytes.length & 7 : 0, '\n');
        assert.deepEqual(
          archive.members.map((member) => [member.name, whole(archive.open(member))]),
          members.map(({ name, bytes }) => [name, Buffer.concat([bytes, padding(bytes)])]),
        );
        const owners = ({ names, members: rows }) => new Map(names.map((name, at) => [name, rows[at]]));
        assert.deepEqual(owners(archive.index()), owners(index));
      });
    });
  }

  it('finds each name in a string table whose names share their ends', () => {
    forAll(
      [fc.array(fc.string({ unit: fc.constantFrom('a', 'b', '\xff'), minLength: 1 }), { size: 'medium' })],
      (names) => {
        const { bytes, offsetOf } = mergeStrings('\0', names);
        for (const name of names) assert.equal(new Cursor(bytes, PLACE).seek(offsetOf(name)).cString(), name);
      },
    );
  });

  for (const wordSize of [4, 8]) {
    it(`keeps compact relocations of ${8 * wordSize} bits`, () => {
      const word = anyUnsigned(8 * wordSize);
      forAll([fc.array(fc.tuple(word, fc.nat(), fc.nat(0xffffffff), word))], (rows) => {
        const columns = new RelocationColumns(rows.length, true);
        rows.forEach(([offset, symbol, type, addend], row) => {
          columns.offsets[row] = offset;
          columns.setInfo(row, symbol, type);
          columns.addends[row] = BigInt.asIntN(8 * wordSize, addend);
        });
        assert.deepEqual(
          decodeCrel(new Cursor(encodeCrel(columns, wordSize), PLACE, { littleEndian: true, wordSize })),
          columns,
        );
      });
    });
  }

  describe('of firmware', () => {
    const anyImage = fc
      .tuple(
        anyUnsigned(31),
        fc.array(fc.tuple(anyUnsigned(28), anyBytes({ minLength: 1 })), { minLength: 1, maxLength: 7 }),
      )
      .map(([entry, pieces]) => {
        let end = 0n;
        const parts = pieces.map(([gap, bytes]) => {
          const address = end + gap;
          end = address + BigInt(bytes.length);
          return { name: 'part', address, contents: sourceOf(bytes) };
        });
        return { name: 'image', entry, parts };
      });
    const memoryOf = ({ entry, parts }) => ({
      entry,
      bytes: parts.flatMap(({ address, contents }) =>
        [...whole(contents)].map((byte, at) => [Number(address) + at, byte]),
      ),
    });

    it('keeps Intel HEX', () => {
      forAll([anyImage, fc.boolean()], (image, linearOnly) =>
        assert.deepEqual(memoryOf(readIhex(writeIhex(image, linearOnly))), memoryOf(image)),
      );
    });

    it('keeps S-records', () => {
      const ADDRESS_SIZES = { 1: 2, 2: 3, 3: 4, 7: 4, 8: 3, 9: 2 };
      forAll([anyImage], (image) => {
        const records = [
          ...whole(writeSrec(image, 'title'))
            .toString()
            .matchAll(/^S([1-37-9])(\w+)/gm),
        ].map(([, type, digits]) => {
          const bytes = Buffer.from(digits, 'hex');
          assert.deepEqual([bytes[0], bytes.reduce((sum, byte) => sum + byte) & 0xff], [bytes.length - 1, 0xff]);
          const size = ADDRESS_SIZES[type];
          return { address: BigInt(bytes.readUIntBE(1, size)), contents: sourceOf(bytes.subarray(1 + size, -1)) };
        });
        assert.deepEqual(memoryOf({ entry: records.at(-1).address, parts: records }), memoryOf(image));
      });
    });
  });
});
