// The one list of formats, by which a file is recognised. `file-names.ts` has the usual names of each.
import { type ByteSource, InputError } from '../bytes';
import { isArchive } from './archive/archive';
import { BitcodeFile } from './bitcode/file';
import { isBitcode } from './bitcode/header';
import { CoffFile } from './coff/file';
import { coffVariant } from './coff/header';
import { CoffImportFile } from './coff/import-file';
import { ElfFile, isElf } from './elf/file';
import type { FileFormat } from './file-names';
import { gcovKind } from './gcov/records';
import { isBinaryProfile } from './instrprof/read';
import { isIr } from './ir/read';
import { isTracefile } from './lcov/tracefile';
import { isMachO, MachOFile } from './macho/file';
import { isUniversal } from './macho/universal';
import type { ObjectFile, ObjectFormat } from './object-file';
import { pdbFlavour } from './pdb/detect';
import { isBinarySampleProfile } from './sampleprof/binary';
import { isSampleProfile } from './sampleprof/read';
import { unsupportedError, unsupportedFormatOf } from './unsupported';
import { WasmFile } from './wasm/file';
import { isWasm } from './wasm/header';

export type BinaryFormat = ObjectFormat | 'archive' | 'universal';

interface Recogniser {
  readonly format: FileFormat;
  /** `head` is the file's first 64 bytes, or all of a shorter file. */
  readonly matches: (head: Buffer, source: ByteSource) => boolean;
}

interface Reader extends Recogniser {
  readonly format: BinaryFormat;
  /** Undefined for a file that holds objects without being one. */
  readonly open?: (source: ByteSource) => ObjectFile;
}

const HEAD_SIZE = 64;

/** The first that matches wins, so a format with a weak signature goes last. */
const READERS: readonly Reader[] = [
  { format: 'elf', matches: isElf, open: (source) => new ElfFile(source) },
  { format: 'macho', matches: isMachO, open: (source) => new MachOFile(source) },
  { format: 'archive', matches: isArchive },
  { format: 'universal', matches: isUniversal },
  { format: 'bitcode', matches: isBitcode, open: (source) => new BitcodeFile(source) },
  { format: 'wasm', matches: isWasm, open: (source) => new WasmFile(source) },
  {
    format: 'coff-import',
    matches: (_, source) => coffVariant(source) === 'import',
    open: (source) => new CoffImportFile(source),
  },
  { format: 'coff', matches: (_, source) => coffVariant(source) !== undefined, open: (source) => new CoffFile(source) },
];

const DATA_FORMATS: readonly Recogniser[] = [
  { format: 'instr-profile', matches: isBinaryProfile },
  { format: 'sample-profile', matches: isBinarySampleProfile },
  { format: 'gcov-notes', matches: (head) => gcovKind(head) === 'notes' },
  { format: 'gcov-counts', matches: (head) => gcovKind(head) === 'counts' },
  { format: 'pdb', matches: (_, source) => pdbFlavour(source) === 'msf' },
];

/** These have no magic number, so recognising one means reading and matching some kilobytes. */
const TEXT_FORMATS: readonly Recogniser[] = [
  { format: 'lcov', matches: (_, source) => isTracefile(source) },
  { format: 'text-ir', matches: (_, source) => isIr(source) },
  { format: 'sample-profile', matches: (_, source) => isSampleProfile(source) },
];

/** What a file is, by its content. A search of many files can limit the text formats that are tried. */
export function formatOf(
  source: ByteSource,
  triesText: (format: FileFormat) => boolean = () => true,
): FileFormat | undefined {
  const head = source.head(HEAD_SIZE);
  const isMatch = ({ matches }: Recogniser): boolean => matches(head, source);
  return (
    READERS.find(isMatch) ??
    DATA_FORMATS.find(isMatch) ??
    TEXT_FORMATS.find((each) => triesText(each.format) && isMatch(each))
  )?.format;
}

/** Whether a file of this format can be a program or a library. A COFF object's signature is weak, but a PE file's is not. */
export function mayBeLinked(source: ByteSource, format: FileFormat | undefined): boolean {
  if (format === 'coff') return source.head(2).toString('latin1') === 'MZ';
  return format === 'elf' || format === 'macho' || format === 'universal' || format === 'wasm';
}

/** As `formatOf`, but only for object files and the files that hold them. */
export function objectFormatOf(source: ByteSource): BinaryFormat | undefined {
  return readerOf(source)?.format;
}

export function openObject(source: ByteSource): ObjectFile {
  const reader = readerOf(source);
  if (reader?.open) return reader.open(source);
  const unsupported = unsupportedFormatOf(source);
  if (unsupported) throw unsupportedError(source, unsupported);
  const reason = reader
    ? `it is ${reader.format === 'archive' ? 'an archive' : 'a universal binary'}, not a single object file`
    : 'the file was not recognized as a valid object file';
  throw new InputError({ file: source.name }, reason);
}

function readerOf(source: ByteSource): Reader | undefined {
  const head = source.head(HEAD_SIZE);
  return READERS.find(({ matches }) => matches(head, source));
}
