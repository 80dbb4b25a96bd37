// Formats that LLVM's tools read and binlens does not. They are recognised so that a refusal can name them.
import { type ByteSource, InputError } from '../bytes';
import { AIX_MAGIC } from './archive/constants';

export type UnsupportedFormat = 'xcoff' | 'goff' | 'big-archive' | 'tbd';

const DESCRIPTIONS: Readonly<Record<UnsupportedFormat, string>> = {
  xcoff: 'XCOFF files (AIX)',
  goff: 'GOFF files (z/OS)',
  'big-archive': 'AIX big archives',
  tbd: "Apple's text stubs (.tbd)",
};

const HEAD_SIZE = 32;
const XCOFF_MAGICS = [0x01df, 0x01f7];
const XCOFF_HEADER_SIZE = 20;
/** A GOFF file is made of records of one size, and the first is its header. */
const GOFF_HEADER_PREFIX = '\x03\xf0\0';
const GOFF_RECORD_SIZE = 80;
const YAML_STUB = /^---( !tapi|\r?\narchs:)/;
/** The JSON of version 5 may have its keys in any order, so both ends of the file are searched. */
const JSON_STUB = /"(tapi_tbd_version|main_library)"\s*:/;
const JSON_WINDOW = 256;

export function unsupportedFormatOf(source: ByteSource): UnsupportedFormat | undefined {
  const head = source.head(HEAD_SIZE);
  const text = head.toString('latin1');
  if (head.length >= XCOFF_HEADER_SIZE && XCOFF_MAGICS.includes(head.readUInt16BE(0))) return 'xcoff';
  if (text.startsWith(GOFF_HEADER_PREFIX) && source.size % GOFF_RECORD_SIZE === 0) return 'goff';
  if (text.startsWith(AIX_MAGIC)) return 'big-archive';
  return YAML_STUB.test(text) || (text.startsWith('{') && isJsonStub(source)) ? 'tbd' : undefined;
}

export function unsupportedError(source: ByteSource, format: UnsupportedFormat): InputError {
  return new InputError({ file: source.name }, `${DESCRIPTIONS[format]} are not supported`);
}

/** Throws for an object file that cannot be read, so that an archive's member is not passed over as plain data. */
export function refuseUnsupportedObject(source: ByteSource): void {
  const format = unsupportedFormatOf(source);
  if (format === 'xcoff' || format === 'goff') throw unsupportedError(source, format);
}

function isJsonStub(source: ByteSource): boolean {
  const length = Math.min(JSON_WINDOW, source.size);
  return [0, source.size - length].some((start) => JSON_STUB.test(source.read(start, length).toString('latin1')));
}
