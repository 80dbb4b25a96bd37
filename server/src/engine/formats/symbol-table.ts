import type { ByteString } from '../bytes';

export const SymbolFlag = {
  Undefined: 1 << 0,
  Global: 1 << 1,
  Weak: 1 << 2,
  Absolute: 1 << 3,
  Common: 1 << 4,
  Indirect: 1 << 5,
  Hidden: 1 << 6,
  /** Bookkeeping that nm hides and an archive's index leaves out: null, file, section, stab and mapping symbols. */
  FormatSpecific: 1 << 7,
  /** An ARM function in Thumb code. Its address has the low bit cleared. */
  Thumb: 1 << 8,
  /** A variable in bitcode that is never written. */
  Constant: 1 << 9,
} as const;

export const SymbolKind = { Other: 0, Function: 1, Data: 2, ThreadLocal: 3, Section: 4, File: 5, Debug: 6 } as const;

export const NO_SECTION = -1;

/** A file's symbols in file order, as columns. A format's reader allocates the table and fills the rows. */
export class SymbolTable {
  /** Each name is a range of `names`. */
  readonly nameStarts: Uint32Array;
  readonly nameLengths: Uint32Array;
  /** Addresses as nm prints them. */
  readonly addresses: BigUint64Array;
  /** Each symbol's recorded size, or 0 if the format records none. */
  readonly sizes: BigUint64Array;
  /** Indexes into `ObjectFile.sections()`, or `NO_SECTION`. */
  readonly sections: Int32Array;
  /** `SymbolFlag` bits. */
  readonly flags: Uint16Array;
  /** `SymbolKind` values. */
  readonly kinds: Uint8Array;
  /** The character code of nm's type letter. */
  readonly letters: Uint8Array;

  constructor(
    readonly count: number,
    readonly names: Buffer,
  ) {
    this.nameStarts = new Uint32Array(count);
    this.nameLengths = new Uint32Array(count);
    this.addresses = new BigUint64Array(count);
    this.sizes = new BigUint64Array(count);
    this.sections = new Int32Array(count).fill(NO_SECTION);
    this.flags = new Uint16Array(count);
    this.kinds = new Uint8Array(count);
    this.letters = new Uint8Array(count);
  }

  /** Makes a table from names that are not stored in one string table. */
  static named<Table extends SymbolTable>(
    this: new (count: number, names: Buffer) => Table,
    names: readonly ByteString[],
  ): Table {
    const table = new this(names.length, Buffer.from(names.join(''), 'latin1'));
    let start = 0;
    names.forEach((name, row) => {
      table.nameStarts[row] = start;
      table.nameLengths[row] = name.length;
      start += name.length;
    });
    return table;
  }

  name(row: number): ByteString {
    const start = this.nameStarts[row];
    return this.names.toString('latin1', start, start + this.nameLengths[row]);
  }

  /** Returns the rows that have all the `required` flags and none of the `refused` ones. */
  rowsWith(required: number, refused = 0): number[] {
    const rows: number[] = [];
    for (let row = 0; row < this.count; row++)
      if ((this.flags[row] & (required | refused)) === required) rows.push(row);
    return rows;
  }
}

/** Returns the character code of nm's letter, in a format whose weak symbols have no type. */
export function symbolLetter(flags: number, sectionLetter: string): number {
  let letter = flags & SymbolFlag.Global ? sectionLetter.toUpperCase() : sectionLetter;
  if (flags & SymbolFlag.Undefined) letter = flags & SymbolFlag.Weak ? 'w' : 'U';
  else if (flags & SymbolFlag.Weak) letter = 'W';
  else if (flags & SymbolFlag.Common) letter = 'C';
  return letter.charCodeAt(0);
}
