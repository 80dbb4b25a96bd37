import { type ByteSource, Cursor, InputError } from '../../bytes';
import { type BitstreamBlock, topLevelBlocks } from './bitstream';

const MAGIC = 'BC\xc0\xde';
const WRAPPER_MAGIC = '\xde\xc0\x17\x0b';
const WRAPPER_SIZE = 20;
const STRUCTURE = 'bitcode';

export function isBitcode(head: Buffer): boolean {
  return [MAGIC, WRAPPER_MAGIC].includes(magicOf(head));
}

/** Returns the top-level blocks. Bitcode for Apple's systems has a wrapper header that says where the stream lies. */
export function readBlocks(source: ByteSource): BitstreamBlock[] {
  let offset = 0;
  let { size } = source;
  if (magicOf(source.head(MAGIC.length)) === WRAPPER_MAGIC) {
    const wrapper = Cursor.over(source, 0, WRAPPER_SIZE, 'bitcode wrapper').skip(8); // The magic and the version.
    offset = wrapper.u32();
    size = wrapper.u32();
  }
  const bytes = source.read(offset, size, STRUCTURE);
  const place = { file: source.name, structure: STRUCTURE, offset };
  if (magicOf(bytes) !== MAGIC) throw new InputError(place, 'it is not LLVM bitcode');
  return topLevelBlocks(bytes, place);
}

function magicOf(bytes: Buffer): string {
  return bytes.toString('latin1', 0, MAGIC.length);
}
