import { type ByteString, toText } from '../bytes/byte-string';
import { demangleItanium, type RangeSink, writeItanium } from './itanium/itanium';

const UNDERSCORE = 0x5f;
const UPPER_Z = 0x5a;

/** LLVM's spelling of a name in any scheme, or the name unchanged. */
export function demangle(name: ByteString): ByteString {
  return (/^_{1,4}Z/.test(name) ? demangleItanium(name) : undefined) ?? name;
}

/** Writes `demangle` of a range of bytes. For C++ names it makes no string. */
export function writeDemangled(bytes: Buffer, start: number, end: number, sink: RangeSink): void {
  const isItanium = bytes[start] === UNDERSCORE && bytes[start + 1] === UPPER_Z;
  if (isItanium && writeItanium(bytes, start, end, sink)) return;
  const result = Buffer.from(demangle(bytes.toString('latin1', start, end)), 'latin1');
  sink.write(result, 0, result.length);
}

/** A name as the editor shows it. */
export function readableName(name: ByteString): string {
  return toText(demangle(name));
}
