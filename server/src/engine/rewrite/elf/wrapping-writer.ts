import { ByteWriter } from '../../bytes';

/** Truncates addresses to the word size. Boot loaders rely on that when they turn a 64-bit kernel into ELF32. */
export class WrappingWriter extends ByteWriter {
  override word(value: bigint): this {
    return super.word(BigInt.asUintN(8 * this.encoding.wordSize, value));
  }
}
