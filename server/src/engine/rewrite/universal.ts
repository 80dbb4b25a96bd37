import { alignUp, type ByteSource, ByteWriter, InputError, SourceBuilder, TWO_TO_THE_32 } from '../bytes';
import { FAT_MAGIC, FAT_MAGIC_64 } from '../formats/macho/constants';
import { ENTRY_SIZE, HEADER_SIZE, UniversalFile, type UniversalSlice } from '../formats/macho/universal';
import type { RewriteMember } from './archive';
import type { RewriteContext } from './rewriter';

/** Apple's tools allow no more than 2^15. */
const MAX_ALIGNMENT_LOG2 = 15;

interface NewSlice extends UniversalSlice {
  readonly contents: ByteSource;
}

/** Edits each slice. The table has 64-bit offsets only where it needs them. */
export function rewriteUniversal(source: ByteSource, context: RewriteContext, rewrite: RewriteMember): ByteSource {
  const file = new UniversalFile(source);
  const slices = file.slices.map((slice) => {
    if (slice.alignment > MAX_ALIGNMENT_LOG2) {
      throw new InputError({ file: source.name }, `a slice's alignment of 2^${slice.alignment} is too large`);
    }
    return { ...slice, contents: rewrite(file.contents(slice), context) };
  });
  const narrow = placed(slices, 4);
  const fits = narrow.every(({ offset, size }) => offset < TWO_TO_THE_32 && size < TWO_TO_THE_32);
  return (fits ? assemble(narrow, 4) : assemble(placed(slices, 8), 8)).toSource(source.name);
}

function placed(slices: readonly NewSlice[], wordSize: 4 | 8): NewSlice[] {
  let end = HEADER_SIZE + slices.length * ENTRY_SIZE[wordSize];
  return slices.map((slice) => {
    const offset = alignUp(end, 2 ** slice.alignment);
    end = offset + slice.contents.size;
    return { ...slice, offset, size: slice.contents.size };
  });
}

function assemble(slices: readonly NewSlice[], wordSize: 4 | 8): SourceBuilder {
  const table = new ByteWriter({ littleEndian: false, wordSize });
  table.u32(wordSize === 8 ? FAT_MAGIC_64 : FAT_MAGIC).u32(slices.length);
  for (const { cpuType, cpuSubtype, offset, size, alignment } of slices) {
    table.u32(cpuType).u32(cpuSubtype).sizeWord(offset).sizeWord(size).u32(alignment).align(wordSize);
  }
  const file = new SourceBuilder().bytes(table.bytes());
  for (const { offset, contents } of slices) file.place(offset, contents);
  return file;
}
