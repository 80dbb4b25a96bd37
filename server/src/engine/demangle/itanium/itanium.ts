// The Itanium C++ ABI's names. The parser builds a small tree, and the printer turns it into bytes.
import { type ByteString, MAX_MANGLED_NAME_LENGTH } from '../../bytes';
import { rejected } from '../rejection';
import { Char } from './char';
import { mangledName } from './encodings';
import type { Node } from './node';
import { type ItaniumOptions, ItaniumParser } from './parser';
import { ItaniumPrinter } from './printer';
import { segmentsOf } from './segments';
import { INPUT_START, OUTPUT_START, arena, arenaBuffer } from './arena';

export interface RangeSink {
  /** The bytes are valid only during the call. */
  write(bytes: Uint8Array, start: number, end: number): unknown;
}

const AS_LLVM: ItaniumOptions = { nameOnly: false, lenient: false };

/** Demangles a symbol or a bare type. */
export function demangleItanium(name: ByteString, options?: Partial<ItaniumOptions>): ByteString | undefined {
  if (name.length > MAX_MANGLED_NAME_LENGTH) return undefined;
  const end = demangleInput(arenaBuffer.write(name, INPUT_START, 'latin1'), { ...AS_LLVM, ...options });
  return end === undefined ? undefined : arenaBuffer.toString('latin1', OUTPUT_START, end);
}

/** Like `demangleItanium`, but makes no strings. For an invalid name it writes nothing and returns false. */
export function writeItanium(bytes: Uint8Array, start: number, end: number, sink: RangeSink): boolean {
  if (end - start > MAX_MANGLED_NAME_LENGTH) return false;
  arena.set(new Uint8Array(bytes.buffer, bytes.byteOffset + start, end - start), INPUT_START);
  const outputEnd = demangleInput(end - start, AS_LLVM);
  if (outputEnd !== undefined) sink.write(arena, OUTPUT_START, outputEnd);
  return outputEnd !== undefined;
}

/** Returns the enclosing scopes and then the name itself, without template arguments. */
export function itaniumSegments(name: ByteString): ByteString[] | undefined {
  if (name.length > MAX_MANGLED_NAME_LENGTH) return undefined;
  try {
    const symbol = parseInput(arenaBuffer.write(name, INPUT_START, 'latin1'), {
      nameOnly: false,
      lenient: true,
    });
    const printer = new ItaniumPrinter();
    return segmentsOf(symbol, (node) => {
      const start = printer.end;
      printer.print(node);
      return arenaBuffer.toString('latin1', start, printer.end);
    });
  } catch (error) {
    return rejected(error);
  }
}

/** Demangles the name at `INPUT_START`, and returns where the result ends in the arena. */
function demangleInput(length: number, options: ItaniumOptions): number | undefined {
  try {
    const printer = new ItaniumPrinter();
    printer.print(parseInput(length, options));
    return printer.end;
  } catch (error) {
    return rejected(error);
  }
}

function parseInput(length: number, options: ItaniumOptions): Node {
  const end = INPUT_START + length;
  // No rule looks more than one character past the end.
  arena[end] = arena[end + 1] = Char.End;
  return mangledName(new ItaniumParser(end, options));
}
