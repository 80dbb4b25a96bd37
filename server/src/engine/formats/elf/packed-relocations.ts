import { ByteWriter, type Cursor } from '../../bytes';
import { RelocationColumns } from './relocation-columns';

const CREL_HAS_ADDENDS = 4;
const CrelChange = { Symbol: 1, Type: 2, Addend: 4 } as const;

const ANDROID_MAGIC = 'APS2';
const AndroidGroup = { SameInfo: 1, SameOffsetStep: 2, SameAddend: 4, HasAddend: 8 } as const;

/** An even word is an address. An odd word is a bitmap of the words that follow the last one covered. */
export function decodeRelr(cursor: Cursor, type: number): RelocationColumns {
  let count = 0;
  forEachRelr(cursor, () => count++);
  const columns = new RelocationColumns(count, false);
  columns.types.fill(type);
  let row = 0;
  forEachRelr(cursor.seek(0), (base, distance) => (columns.offsets[row++] = base + BigInt(distance)));
  return columns;
}

/** Each entry is an offset delta, with flags that say which other fields change. */
export function decodeCrel(cursor: Cursor): RelocationColumns {
  const bits = cursor.encoding.wordSize * 8;
  const header = cursor.uleb();
  const hasAddends = (header & CREL_HAS_ADDENDS) !== 0;
  const offsetShift = BigInt(header & 3);
  const flagBits = hasAddends ? 3 : 2;
  const columns = new RelocationColumns(cursor.checkCount(Math.floor(header / 8), 1, 'relocations'), hasAddends);
  let [offset, addend, symbol, type] = [0n, 0n, 0, 0];
  for (let row = 0; row < columns.count; row++) {
    // With the flags, the delta can exceed 64 bits, so its first byte is decoded separately.
    const first = cursor.u8();
    offset += BigInt((first & 0x7f) >> flagBits);
    if (first & 0x80) offset += cursor.bigUleb() << BigInt(7 - flagBits);
    if (first & CrelChange.Symbol) symbol = (symbol + cursor.sleb()) >>> 0;
    if (first & CrelChange.Type) type = (type + cursor.sleb()) >>> 0;
    if (hasAddends && first & CrelChange.Addend) addend += cursor.bigSleb();
    columns.offsets[row] = BigInt.asUintN(bits, offset << offsetShift);
    columns.setInfo(row, symbol, type);
    if (columns.addends) columns.addends[row] = BigInt.asIntN(bits, addend);
  }
  return columns;
}

/** The result always has addends, and omits as many of the offsets' common low zero bits as the header allows. */
export function encodeCrel({ count, offsets, symbols, types, addends }: RelocationColumns, wordSize: number): Buffer {
  const bits = wordSize * 8;
  const shift = [0n, 1n, 2n].find((bit) => offsets.some((offset) => ((offset >> bit) & 1n) === 1n)) ?? 3n;
  const writer = new ByteWriter().uleb(BigInt(count * 8 + CREL_HAS_ADDENDS) + shift);
  let [offset, addend, symbol, type] = [0n, 0n, 0, 0];
  for (let row = 0; row < count; row++) {
    const changes: [flag: number, change: bigint][] = [
      [CrelChange.Symbol, BigInt((Math.max(symbols[row], 0) - symbol) | 0)],
      [CrelChange.Type, BigInt((types[row] - type) | 0)],
      [CrelChange.Addend, BigInt.asIntN(bits, (addends?.[row] ?? 0n) - addend)],
    ];
    const changed = changes.filter(([, change]) => change !== 0n);
    const flags = changed.reduce((all, [flag]) => all | flag, 0);
    writer.uleb(((BigInt.asUintN(bits, offsets[row] - offset) >> shift) << 3n) | BigInt(flags));
    for (const [, change] of changed) writer.sleb(change);
    [offset, addend, symbol, type] = [offsets[row], addends?.[row] ?? 0n, Math.max(symbols[row], 0), types[row]];
  }
  return writer.bytes();
}

/** Android's packing stores groups of entries that share some of their fields. */
export function decodeAndroid(cursor: Cursor, hasAddends: boolean, fileSize: number): RelocationColumns {
  if (cursor.string(ANDROID_MAGIC.length) !== ANDROID_MAGIC) throw cursor.error('unknown packing of relocations');
  const { wordSize } = cursor.encoding;
  const bits = wordSize * 8;
  const typeBits = wordSize === 8 ? 32 : 8;
  const count = cursor.sleb();
  // A group of any length takes a few bytes, so the bound is that each entry patches a word of the file.
  if (count < 0 || count * wordSize > fileSize) throw cursor.error(`${count} relocations cannot apply to this file`);
  const columns = new RelocationColumns(count, hasAddends);
  let offset = cursor.bigSleb();
  let addend = 0n;
  for (let row = 0; row < count;) {
    const end = row + cursor.sleb();
    if (end < row || end > count) throw cursor.error('a group holds more relocations than the table');
    const flags = cursor.sleb();
    const step = flags & AndroidGroup.SameOffsetStep ? cursor.bigSleb() : undefined;
    const sharedInfo = flags & AndroidGroup.SameInfo ? cursor.bigSleb() : undefined;
    if (!(flags & AndroidGroup.HasAddend)) addend = 0n;
    else if (flags & AndroidGroup.SameAddend) addend += cursor.bigSleb();
    for (; row < end; row++) {
      offset += step ?? cursor.bigSleb();
      const info = BigInt.asUintN(bits, sharedInfo ?? cursor.bigSleb());
      if (flags & AndroidGroup.HasAddend && !(flags & AndroidGroup.SameAddend)) addend += cursor.bigSleb();
      columns.offsets[row] = BigInt.asUintN(bits, offset);
      columns.setInfo(row, Number(info >> BigInt(typeBits)), Number(BigInt.asUintN(typeBits, info)));
      if (columns.addends) columns.addends[row] = BigInt.asIntN(bits, addend);
    }
  }
  return columns;
}

function forEachRelr(cursor: Cursor, visit: (base: bigint, distance: number) => void): void {
  const { wordSize } = cursor.encoding;
  let base = 0n;
  let distance = 0;
  while (cursor.remaining >= wordSize) {
    const word = cursor.word();
    if (!(word & 1n)) {
      base = word;
      visit(base, 0);
      distance = wordSize;
      continue;
    }
    const halves = [Number(word & 0xffffffffn), Number(word >> 32n)];
    for (let bit = 1; bit < wordSize * 8; bit++, distance += wordSize) {
      if ((halves[bit >> 5] >>> (bit & 31)) & 1) visit(base, distance);
    }
  }
}
