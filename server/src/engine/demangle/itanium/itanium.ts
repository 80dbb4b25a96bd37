// The Itanium C++ ABI's names. The parser builds a small tree, and the printer turns it into bytes.
import type { ByteString } from '../../bytes/byte-string';
import { MAX_INPUT, rejected } from '../limits';
import { Char } from './char';
import { mangledName } from './encodings';
import type { Node } from './node';
import { Parser } from './parser';
import { Printer } from './printer';
import { segmentsOf } from './segments';
import { INPUT_START, OUTPUT_START, workspace } from './workspace';

export interface RangeSink {
  /** The bytes are valid only during the call. */
  write(bytes: Uint8Array, start: number, end: number): unknown;
}

/** Takes a symbol or a bare type. Without parameters, a function also loses its return type. */
export function demangleItanium(name: ByteString, withParameters = true): ByteString | undefined {
  if (name.length > MAX_INPUT) return undefined;
  const end = demangleInput(workspace.write(name, INPUT_START, 'latin1'), withParameters);
  return end === undefined ? undefined : workspace.toString('latin1', OUTPUT_START, end);
}

/** As `demangleItanium`, without making strings. Returns false, having written nothing, where it cannot. */
export function writeItanium(bytes: Uint8Array, start: number, end: number, sink: RangeSink): boolean {
  if (end - start > MAX_INPUT) return false;
  const input = workspace;
  for (let from = start, to = INPUT_START; from < end;) input[to++] = bytes[from++];
  const outputEnd = demangleInput(end - start, true);
  if (outputEnd !== undefined) sink.write(workspace, OUTPUT_START, outputEnd);
  return outputEnd !== undefined;
}

/** The scopes and then the name itself, without template arguments. */
export function itaniumSegments(name: ByteString): ByteString[] | undefined {
  if (name.length > MAX_INPUT) return undefined;
  try {
    const symbol = parseInput(workspace.write(name, INPUT_START, 'latin1'), true);
    const printer = new Printer();
    return segmentsOf(symbol, (node) => {
      const start = printer.end;
      printer.print(node);
      return workspace.toString('latin1', start, printer.end);
    });
  } catch (error) {
    return rejected(error);
  }
}

/** Returns where the result ends. */
function demangleInput(length: number, withParameters: boolean): number | undefined {
  try {
    const printer = new Printer();
    printer.print(parseInput(length, withParameters));
    return printer.end;
  } catch (error) {
    return rejected(error);
  }
}

function parseInput(length: number, withParameters: boolean): Node {
  const end = INPUT_START + length;
  // No rule looks more than one character past the end.
  workspace[end] = workspace[end + 1] = Char.End;
  return mangledName(new Parser(end), withParameters);
}
