import { attempt, InputError } from '../../bytes';
import { ElfFile } from '../elf/file';
import type { ObjectFile, Section } from '../object-file';
import { BitcodeFile } from './file';

const FAT_LTO_SECTION = '.llvm.lto';

/**
 * Returns the bitcode that a linker can use in place of an object's machine code: that of clang's fat LTO objects, or
 * of `-fembed-bitcode` for Apple's systems. A section that holds only a marker, or is damaged, counts as none.
 */
export function embeddedBitcode(file: ObjectFile): BitcodeFile | undefined {
  const bitcode = attempt(() => {
    const section = mayHoldBitcode(file) ? file.sections().find(holdsBitcode) : undefined;
    return section && new BitcodeFile(file.contents(section));
  });
  return bitcode instanceof InputError ? undefined : bitcode;
}

/** The search of an ELF file's stored names spares an ordinary object the decoding of its sections. */
function mayHoldBitcode(file: ObjectFile): boolean {
  if (file instanceof ElfFile && !file.sectionNames().includes(FAT_LTO_SECTION)) return false;
  return file.kind === 'relocatable' && file.format !== 'wasm';
}

function holdsBitcode({ segment, name }: Section): boolean {
  return segment === '__LLVM' ? name === '__bitcode' : name === FAT_LTO_SECTION;
}
