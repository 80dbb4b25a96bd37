import { type ByteSource, type ByteString, InputError, toText, TWO_TO_THE_32 } from '../../bytes';

/** What a device's memory holds once it is programmed. */
export interface MemoryImage {
  /** The name of the file that the image comes from. */
  readonly name: string;
  readonly entry: bigint;
  /** No part is empty. The parts may come in any order, and may overlap. */
  readonly parts: readonly ImagePart[];
}

export interface ImagePart<Address = bigint> {
  readonly name: ByteString;
  /** The load address. */
  readonly address: Address;
  readonly contents: ByteSource;
}

/** Converts the image to 32-bit addresses and sorts its parts. Sign-extended addresses, as on MIPS64, are accepted. */
export function narrowImage(image: MemoryImage, format: string): { entry: number; parts: ImagePart<number>[] } {
  const beyond = (address: bigint, what: string): InputError =>
    new InputError({ file: image.name }, `${what} 0x${address.toString(16)}, beyond the 32 bits of ${format}`);
  const narrow = (address: bigint, what: string): number => {
    if (address >> 32n === 0n || address >> 31n === 0x1ffffffffn) return Number(BigInt.asUintN(32, address));
    throw beyond(address, what);
  };
  const parts = image.parts.map((part) => {
    const what = `section '${toText(part.name)}' reaches`;
    const address = narrow(part.address, what);
    if (address + part.contents.size > TWO_TO_THE_32) throw beyond(part.address + BigInt(part.contents.size - 1), what);
    return { ...part, address };
  });
  return { entry: narrow(image.entry, 'the entry point is'), parts: parts.sort((a, b) => a.address - b.address) };
}
