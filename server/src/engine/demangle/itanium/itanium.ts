// The Itanium C++ ABI's names. The parser builds a small tree, and the printer turns it into bytes.
import type { ByteString } from '../../bytes/byte-string';
import { MAX_MANGLED_NAME_LENGTH } from '../../bytes/limits';
import { viewOf } from '../../bytes/view';
import { rejected } from '../rejection';
import { Char } from './char';
import { mangledName } from './encodings';
import { type Node, releaseNodes } from './node';
import { type ItaniumOptions, Parser } from './parser';
import { Printer } from './printer';
import { segmentsOf } from './segments';
import { INPUT_START, OUTPUT_START, workspace, workspaceBuffer, workspaceView } from './workspace';

export interface RangeSink {
  /** The bytes are valid only during the call. */
  write(bytes: Uint8Array, start: number, end: number): unknown;
}

const AS_LLVM: ItaniumOptions = { nameOnly: false, exceedsLlvm: false };

/** Takes a symbol or a bare type. */
export function demangleItanium(name: ByteString, options?: Partial<ItaniumOptions>): ByteString | undefined {
  if (name.length > MAX_MANGLED_NAME_LENGTH) return undefined;
  const end = demangleInput(workspaceBuffer.write(name, INPUT_START, 'latin1'), { ...AS_LLVM, ...options });
  return end === undefined ? undefined : workspaceBuffer.toString('latin1', OUTPUT_START, end);
}

/** As `demangleItanium`, without making strings. Returns false, having written nothing, where it cannot. */
export function writeItanium(bytes: Uint8Array, start: number, end: number, sink: RangeSink): boolean {
  if (end - start > MAX_MANGLED_NAME_LENGTH) return false;
  copyToInput(bytes, start, end);
  const outputEnd = demangleInput(end - start, AS_LLVM);
  if (outputEnd !== undefined) sink.write(workspace, OUTPUT_START, outputEnd);
  return outputEnd !== undefined;
}

/** The scopes and then the name itself, without template arguments. */
export function itaniumSegments(name: ByteString): ByteString[] | undefined {
  if (name.length > MAX_MANGLED_NAME_LENGTH) return undefined;
  try {
    const symbol = parseInput(workspaceBuffer.write(name, INPUT_START, 'latin1'), {
      nameOnly: false,
      exceedsLlvm: true,
    });
    const printer = new Printer();
    return segmentsOf(symbol, (node) => {
      const start = printer.end;
      printer.print(node);
      return workspaceBuffer.toString('latin1', start, printer.end);
    });
  } catch (error) {
    return rejected(error);
  }
}

/** Returns where the result ends. */
function demangleInput(length: number, options: ItaniumOptions): number | undefined {
  try {
    const printer = new Printer();
    printer.print(parseInput(length, options));
    return printer.end;
  } catch (error) {
    return rejected(error);
  }
}

let source: Uint8Array | undefined;
let sourceView: DataView = workspaceView;

/** Names come in runs from one table, and a loop over its view beats making a subarray for each. */
function copyToInput(bytes: Uint8Array, start: number, end: number): void {
  if (bytes !== source) sourceView = viewOf(bytes);
  source = bytes;
  const view = sourceView;
  const input = workspaceView;
  let to = INPUT_START;
  let from = start;
  for (; from + 4 <= end; from += 4, to += 4) input.setInt32(to, view.getInt32(from, true), true);
  while (from < end) workspace[to++] = bytes[from++];
}

function parseInput(length: number, options: ItaniumOptions): Node {
  const end = INPUT_START + length;
  releaseNodes();
  // No rule looks more than one character past the end.
  workspace[end] = workspace[end + 1] = Char.End;
  return mangledName(new Parser(end, options));
}
