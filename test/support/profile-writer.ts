// Writes profiles and coverage mappings of versions that no compiler at hand makes, from the formats' definitions.
// The parity suite checks these writers against LLVM 22, for every version that it reads.
import { createHash } from 'node:crypto';

const LE64 = { little: true, word: 8 };
export const ENCODINGS = [LE64, { little: true, word: 4 }, { little: false, word: 8 }, { little: false, word: 4 }];

const md5 = (bytes) => createHash('md5').update(bytes).digest().readBigUInt64LE(0);
const pad = (bytes, to = 8) => Buffer.concat([bytes, Buffer.alloc(-bytes.length & (to - 1))]);
const join = (...parts) => Buffer.concat(parts.flat(Infinity).filter(Boolean));
const uleb = (value) =>
  value < 128 ? Buffer.of(value) : join(Buffer.of((value % 128) | 128), uleb(Math.floor(value / 128)));
const nameBlock = (text) => join(uleb(text.length), uleb(0), Buffer.from(text));

function numbers({ little, word }) {
  const sized = (size) => (value) => {
    const bytes = Buffer.from(
      BigInt.asUintN(8 * size, BigInt(value))
        .toString(16)
        .padStart(2 * size, '0'),
      'hex',
    );
    return little ? bytes.reverse() : bytes;
  };
  return { u16: sized(2), u32: sized(4), u64: sized(8), pointer: sized(word) };
}

/** `functions` are `{ name, hash, counters }`. `skew` puts that many bytes before the first counter. */
export function rawProfile(functions, { version = 10, encoding = LE64, buildId, skew = 0 } = {}) {
  const { u16, u32, u64, pointer } = numbers(encoding);
  const since = (first, ...parts) => version >= first && parts;
  const [dataAddress, countersAddress] = [0x2000, 0x1000];
  const kinds = version >= 10 ? 3 : 2;
  let [recordOffset, counterOffset] = [0, skew];
  const records = functions.map(({ name, hash, counters }) => {
    const counterPointer = countersAddress + counterOffset - (version >= 8 ? dataAddress + recordOffset : 0);
    const pointers = [pointer(counterPointer), since(11, pointer(0)), since(9, pointer(0)), pointer(0), pointer(0)];
    const sites = [Array(kinds).fill(u16(0)), since(11, u16(0))];
    const record = pad(
      join(pad(join(u64(md5(name)), u64(hash), pointers, u32(counters.length), sites), 4), since(9, u32(0))),
    );
    recordOffset += record.length;
    counterOffset += 8 * counters.length;
    return record;
  });
  const ids = buildId ? pad(join(u64(buildId.length), buildId)) : Buffer.alloc(0);
  const names = nameBlock(functions.map(({ name }) => name).join('\x01'));
  const uniformCounters = [7, 7].map(u64);
  const countersDelta = BigInt.asUintN(8 * encoding.word, BigInt(countersAddress - (version >= 8 ? dataAddress : 0)));
  return join(
    [u64(encoding.word === 8 ? 0xff6c70726f667281n : 0xff6c70726f665281n), u64(version), since(7, u64(ids.length))],
    [
      u64(functions.length),
      since(5, u64(0)),
      u64(Math.ceil(counterOffset / 8)),
      since(5, u64(0)),
      since(9, u64(0), u64(0)),
    ],
    since(11, u64(uniformCounters.length), u64(0), u64(0)),
    [u64(names.length), u64(countersDelta), since(9, u64(0)), u64(0x3000), since(10, u64(0), u64(0)), u64(kinds - 1)],
    [version === 6 && u64(ids.length), since(6, ids), records],
    [
      pad(
        join(
          Buffer.alloc(skew),
          functions.map(({ counters }) => counters.map(u64)),
        ),
      ),
      since(11, uniformCounters),
      pad(names),
    ],
  );
}

export function indexedProfile(functions, version) {
  const { u16, u32, u64 } = numbers(LE64);
  const since = (first, ...parts) => version >= first && parts;
  const items = [...new Set(functions.map(({ name }) => name))].map((name) => {
    const records = functions
      .filter((each) => each.name === name)
      .map(({ hash, counters }) => [
        u64(hash),
        since(2, u64(counters.length)),
        counters.map(u64),
        since(11, u64(0)),
        since(3, u32(8), u32(0)),
      ]);
    const data = join(records);
    return [u64(md5(name)), u64(name.length), u64(data.length), Buffer.from(name), data];
  });
  const header = (tableOffset, endOffset) =>
    join(
      [u64(0x8169666f72706cffn), u64(version), u64(0), u64(0), u64(tableOffset)],
      [since(8, u64(0)), since(9, u64(endOffset)), since(10, u64(0)), since(12, u64(endOffset))],
      since(4, u64(6), u64(0), Array(6).fill(u64(0))),
    );
  const bucketOffset = header(0, 0).length;
  const bucket = pad(join(u16(items.length), items));
  const table = join(u64(1), u64(items.length), u64(bucketOffset));
  const tableOffset = bucketOffset + bucket.length;
  return join(header(tableOffset, tableOffset + table.length), bucket, table, u64(0), u64(0));
}

/**
 * The three sections of one translation unit. `functions` are `{ name, hash, regions }`, and a region is
 * `[counter index, start line, start column, end line, end column, kind]`. The kind may be 'gap', 'skipped' or 'zero'.
 * The names are taken to be at address 0.
 */
export function mappingSections(file, functions, { version, encoding = LE64 }) {
  const { u32, u64, pointer } = numbers(encoding);
  const paths = version >= 6 ? ['/', file] : [file];
  const list = join(paths.map((path) => [uleb(path.length), Buffer.from(path)]));
  const filenames = join(uleb(paths.length), version >= 4 && [uleb(list.length), uleb(0)], list);
  const encoded = functions.map(({ regions }) => {
    const rows = regions.map(([counter, line, column, endLine, endColumn, kind], i) => {
      const lead = { skipped: 16, zero: 0 }[kind] ?? 4 * counter + 1;
      const end = endColumn + (kind === 'gap' ? 2 ** 31 : 0);
      return [lead, line - (regions[i - 1]?.[1] ?? 0), column, endLine - line, end].map(uleb);
    });
    return join([1, paths.length - 1, 0, regions.length].map(uleb), rows);
  });
  const allNames = functions.map(({ name }) => name).join('\x01');
  const records = functions.map(({ name, hash }, i) => [
    version === 1 ? [pointer(allNames.indexOf(name)), u32(name.length)] : u64(md5(name)),
    [u32(encoded[i].length), u64(hash)],
  ]);
  const isInline = version < 4;
  const regions = isInline ? join(encoded) : Buffer.alloc(0);
  const header = [isInline ? functions.length : 0, filenames.length, regions.length, version - 1].map(u32);
  return {
    units: pad(join(header, isInline && records, filenames, regions)),
    functions: isInline
      ? Buffer.alloc(0)
      : join(records.map((record, i) => pad(join(record, u64(md5(filenames)), encoded[i])))),
    names: version === 1 ? Buffer.from(allNames) : nameBlock(allNames),
  };
}

/** Two functions, with a count that a double cannot hold. */
export const SAMPLE = [
  {
    name: 'first',
    hash: 0x1122334455667788n,
    counters: [5, 0],
    regions: [
      [0, 1, 1, 4, 2],
      [1, 2, 9, 3, 4],
    ],
  },
  { name: 'second', hash: 9n, counters: [2n ** 55n + 1n], regions: [[0, 6, 1, 6, 20]] },
];
