const MAX_SYMBOL_INDEX = 0x7fffffff;

/** Every encoding of relocations is decoded into these columns. */
export class RelocationColumns {
  readonly offsets: BigUint64Array;
  readonly types: Uint32Array;
  readonly symbols: Int32Array;
  readonly addends: BigInt64Array | undefined;

  constructor(
    readonly count: number,
    hasAddends: boolean,
  ) {
    this.offsets = new BigUint64Array(count);
    this.types = new Uint32Array(count);
    this.symbols = new Int32Array(count).fill(-1);
    this.addends = hasAddends ? new BigInt64Array(count) : undefined;
  }

  /** `symbol` is ELF's index, in which 0 means none. */
  setInfo(row: number, symbol: number, type: number): void {
    if (symbol !== 0) this.symbols[row] = Math.min(symbol, MAX_SYMBOL_INDEX);
    this.types[row] = type;
  }
}
