import assert from 'node:assert/strict';
import fs from 'node:fs';
import { InputError } from '../../../server/src/engine/bytes/error';
import { SourceBuilder } from '../../../server/src/engine/bytes/source-builder';
import { MemorySource } from '../../../server/src/engine/bytes/source';
import { ByteWriter } from '../../../server/src/engine/bytes/writer';
import { Leaf } from '../../../server/src/engine/formats/codeview/type-constants';
import { TypeNames } from '../../../server/src/engine/formats/codeview/type-names';
import { TYPES } from '../../../server/src/engine/formats/codeview/type-records';
import { TypeTable } from '../../../server/src/engine/formats/codeview/type-table';
import { AddressMap } from '../../../server/src/engine/formats/pdb/address-map';
import { addressKey } from '../../../server/src/engine/formats/pdb/contributions';
import { MSF_MAGIC, pdbFlavour } from '../../../server/src/engine/formats/pdb/detect';
import { PdbFile } from '../../../server/src/engine/formats/pdb/file';
import { TypeMerger } from '../../../server/src/engine/formats/pdb/merge';
import { Msf } from '../../../server/src/engine/formats/pdb/msf';
import { ModuleCode } from '../../../server/src/engine/symbolize/pdb/module-code';
import { PdbDocument } from '../../../server/src/lsp/editors/pdb/document';
import { publicsTable } from '../../../server/src/lsp/editors/pdb/symbols';
import { assertSurvivesDamage } from '../../support/damage';
import { pdbFromYaml, RARE_YAML, withStreams } from '../../support/pdb';

const sourceOf = (text, encoding = 'latin1') => new MemorySource('file', Buffer.from(text, encoding));
const open = (yaml) => new PdbFile(new MemorySource('file', pdbFromYaml(sourceOf(yaml))));
const words = (...values) => Buffer.from(Uint32Array.from(values).buffer);
const pointerTo = (type) => `{ Kind: LF_POINTER, Pointer: { ReferentType: ${type}, Attrs: 12 } }`;

describe('the PDB container', () => {
  it('says what another kind of .pdb is', () => {
    const cases = [
      ['BSJB\x01\0\x01\0\0\0\0\0\x0c\0\0\0PDB v1.0', 'portable', /\.NET portable PDB/],
      [
        'HEADER    HYDROLASE\nATOM      1  N   MET A   1\n',
        'protein',
        /Protein Data Bank structure, which is a text file/,
      ],
      ['\xef\xbb\xbfATOM      1  N   MET A   1\r\n', 'protein', /Protein Data Bank/],
      ['Microsoft C/C++ program database 2.00\r\n\x1aJG', 'msf-2', /Visual C\+\+ 6/],
      ['', undefined, /not a PDB/],
    ];
    for (const [text, flavour, message] of cases) {
      assert.equal(pdbFlavour(sourceOf(text)), flavour);
      assert.throws(
        () => new PdbFile(sourceOf(text)),
        (error) => error instanceof InputError && message.test(error.message),
      );
    }
  });

  it('reads past 4 GiB, through a block map of two blocks', () => {
    const far = 5 * 2 ** 21; // With blocks of 512 bytes, this one starts at 5 GiB.
    const emptyStreams = 128 * 128;
    const directory = words(emptyStreams + 1, ...new Array(emptyStreams).fill(0), 516, far + 1, far);
    const directoryBlocks = Array.from({ length: 129 }, (_, block) => 5 + block);
    const file = new SourceBuilder()
      .bytes(Buffer.from(MSF_MAGIC, 'latin1'))
      .bytes(words(512, 1, far + 2, directory.length, 0, 4, 3))
      .padTo(3 * 512)
      .bytes(words(directoryBlocks.pop()))
      .padTo(4 * 512)
      .bytes(words(...directoryBlocks))
      .bytes(directory)
      .padTo(far * 512)
      .bytes(Buffer.from('last'))
      .padTo((far + 1) * 512)
      .fill(512, 0x2e);
    assert.equal(new Msf(file.toSource('big.pdb')).stream(emptyStreams).read(510, 6).toString(), '..last');
  });

  it('treats every stream as optional', () => {
    const pdb = new PdbFile(
      new MemorySource(
        'file',
        withStreams(pdbFromYaml(sourceOf('{}')), (streams) => streams.splice(0)),
      ),
    );
    for (const part of [
      'info',
      'identity',
      'dbi',
      'types',
      'ids',
      'strings',
      'globals',
      'publics',
      'globalRecords',
      'sectionHeaders',
    ]) {
      assert.equal(pdb[part](), undefined, part);
    }
    assert.deepEqual(pdb.modules(), []);
  });

  it('follows OMAP both ways', () => {
    const sections = [{ virtualAddress: 0x1000, virtualSize: 0x300 }];
    const from = Uint32Array.of(0x1000, 0x5100, 0x1100, 0, 0x1200, 0x5000);
    const to = Uint32Array.of(0x5000, 0x1200, 0x5100, 0x1000, 0x5200, 0);
    const map = new AddressMap(sections, from, to);
    assert.deepEqual(
      [0x10, 0x110, 0x210].map((offset) => map.rvaOf(1, offset)),
      [0x5110, undefined, 0x5010],
    );
    assert.deepEqual(
      [0x4fff, 0x5010, 0x5110, 0x5200].map((rva) => map.locate(rva)?.offset),
      [undefined, 0x210, 0x10, undefined],
    );
  });
});

describe('CodeView records', () => {
  const arrays = Array.from({ length: 3000 }, (_, size) =>
    TYPES.encode({
      form: 'Array',
      kind: Leaf.LF_ARRAY,
      elementType: 0x74,
      indexType: 0x23,
      size,
      name: 'n'.repeat(85),
    }),
  );
  const hints = [1400, 2800].map((row) => ({ index: 0x1000 + row, offset: 100 * row }));

  it('reads only the neighbours of a type, and does not trust a wrong hint', () => {
    const source = new MemorySource('file', Buffer.concat(arrays));
    const reads = [];
    const watched = {
      size: source.size,
      read: (offset, length) => reads.push([offset, length]) && source.read(offset, length),
    };
    assert.equal(new TypeTable(watched, { file: 'file' }, 3000, hints).record(0x1000 + 2900).size, 2900);
    assert.deepEqual(reads, [[280000, 20000]]);
    const wrong = hints.with(1, { ...hints[1], offset: 280100 });
    assert.equal(new TypeTable(source, { file: 'file' }, 3000, wrong).record(0x1000 + 2900).size, 2900);
  });

  it('keeps a record of an unknown kind as bytes', () => {
    const bytes = new ByteWriter().u16(6).u16(0x1777).string('abcd').bytes();
    const record = new TypeTable(new MemorySource('file', bytes), { file: 'file' }, 1).record(0x1000);
    assert.deepEqual(record, { form: 'Unknown', kind: 0x1777, data: Buffer.from('abcd') });
    assert.deepEqual(TYPES.encode(record), bytes);
  });

  it('joins a field list to its continuation', () => {
    const members = open(fs.readFileSync(RARE_YAML, 'latin1')).types().table.members(4104);
    assert.deepEqual(
      members.map(({ form }) => form),
      ['Enumerator', 'BaseClass'],
    );
  });

  it('merges a record that names a later one, and refuses a circle', () => {
    const merger = new TypeMerger();
    merger.add(open(`TpiStream: { Records: [${pointerTo(4097)}, ${pointerTo(116)}] }`));
    assert.deepEqual(
      [...merger.records('type')].map((bytes) => bytes.readUInt32LE(4)),
      [116, 4096],
    );
    const circle = open(`TpiStream: { Records: [${pointerTo(4097)}, ${pointerTo(4096)}] }`);
    assert.throws(() => merger.add(circle), /in a circle/);
    assert.match(new TypeNames(circle.types().table).of(4096), /^<unknown UDT>\*+$/);
  });

  it("gives lines to an inlined call as MSVC encodes it, with each range's length beside its offset", () => {
    const pdb = open(`
      DbiStream:
        Modules:
          - Module: a.obj
            Subsections:
              - !FileChecksums { Checksums: [{ FileName: a.h, Kind: None, Checksum: '' }] }
              - !InlineeLines { HasExtraFiles: false, Sites: [{ FileName: a.h, LineNum: 40, Inlinee: 4096 }] }
            Modi:
              Records:
                - Kind: S_GPROC32
                  ProcSym: { CodeSize: 32, DbgStart: 0, DbgEnd: 0, FunctionType: 0, Segment: 1, Flags: [], DisplayName: f }
                - { Kind: S_INLINESITE, InlineSiteSym: { Inlinee: 4096, AnnotationData: [12, 5, 4, 6, 4, 12, 5, 9] } }
                - { Kind: S_INLINESITE_END, ScopeEndSym: {} }
                - { Kind: S_END, ScopeEndSym: {} }`);
    const code = new ModuleCode(pdb.openModule(pdb.modules()[0]));
    const base = addressKey(1, 0);
    const [{ rows }] = code.sitesOf(code.procedureAt(base + 31));
    assert.deepEqual(
      rows.map(({ start, end, line }) => [start - base, end - base, line]),
      [
        [4, 9, 40],
        [13, 18, 42],
      ],
    );
  });
});

describe('the table of publics', () => {
  it('can be searched for a mangled name that is not ASCII', () => {
    const symbol = `{ Kind: S_PUB32, PublicSym32: { Flags: [], Name: '?gr\xc3\xbcn@@3HA' } }`;
    const pdb = open(`{ DbiStream: {}, PublicsStream: { Records: [${symbol}] } }`);
    assert.equal(publicsTable(new PdbDocument(pdb, {}), {}).keywords(0), '?grün@@3HA');
  });
});

describe('YAML for a PDB', () => {
  const rare = fs.readFileSync(RARE_YAML, 'utf8');

  it('reads the same however the text is saved', () => {
    const expected = pdbFromYaml(sourceOf(rare, 'utf8'));
    assert.deepEqual(pdbFromYaml(sourceOf(`\ufeff${rare.replaceAll('\n', '\r\n')}`, 'utf8')), expected);
    assert.deepEqual(pdbFromYaml(sourceOf(`\ufeff${rare}`, 'utf16le')), expected);
  });

  it('names the line and the cause of a mistake', () => {
    const long = `TpiStream:\n  Records:\n${`    - ${pointerTo(116)}\n`.repeat(2000)}`;
    const inlinee = '!InlineeLines { HasExtraFiles: false, Sites: [{ FileName: \xc3\xb6.h, LineNum: 1, Inlinee: 1 }] }';
    const cases = [
      ['PdbStream:\n  Agee: 1', /unknown key 'Agee' \(line 2\)/],
      ['PdbStream:\n  Age: -1', /'-1' is not a whole number from 0 to 4294967295 \(line 2\)/],
      ['PdbStream:\n  \xc3\x84ge: 1', /unknown key 'Äge'/],
      ['PdbStream:\n  Age: f\xc3\xbcnf', /'fünf' is not a whole number/],
      ['DbiStream: { SectionHeaders: [{ Name: .gr\xc3\xb6\xc3\x9fere }] }', /name \.größere is longer/],
      [`DbiStream: { Modules: [{ Module: \xc3\xa4.obj, Subsections: [${inlinee}] }] }`, /ä\.obj has lines in ö\.h/],
      ['PdbStream: [', /\(line 1\)/],
      ['', /describes nothing/],
      ['StringTable:\n  - caf\xe9', /save it as UTF-8 \(line 2\)/],
      ['TpiStream: {}', /the key 'Records' is missing/],
      ['MSF: { SuperBlock: { BlockSize: 1000 } }', /1000 is not a valid block size/],
      ['DbiStream: { Modules: [{ Module: a, Subsections: [{}] }] }', /needs one of the tags/],
      [
        `IpiStream: { Records: [{ Kind: LF_STRING_ID, StringId: { Id: 0, String: ${'a'.repeat(70000)} } }] }`,
        /too long/,
      ],
      [`${long}    - ${pointerTo('x')}\n`, /'x' is not .*\(line 2003\)/],
      [`${long}PdbStream:\n  Guid: x\n`, /'x' is not a GUID .*\(line 2004\)/],
    ];
    for (const [yaml, message] of cases)
      assert.throws(
        () => open(yaml),
        (error) => error instanceof InputError && message.test(error.message),
        message.source,
      );
  });

  it('survives damage', () => assertSurvivesDamage(Buffer.from(rare), pdbFromYaml, 32));
});
