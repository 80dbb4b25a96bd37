// `module+0x1234` and `module!name+0x12`, as WinDbg, Process Explorer and Breakpad print them.
import type { StackFrame, FrameLocation } from '../../process/frame';
import type { LogFact, TraceFormat } from '../trace-format';
import { hex, pattern, spanOf } from '../patterns';

const FRAME = pattern(
  String.raw`(?<![^\s(["'=,])(?<frame>(?<path>(?:[A-Za-z]:\\)?[\w.\\/-]+)`,
  String.raw`(?:!(?<name>[^\s!](?:[^!+]|\+(?! ?0x)){0,1024}?))? ?\+ ?(?<offset>0x[\da-fA-F]{1,16}))(?![\w/])`,
);
const BINARY_NAME = /\.(exe|dll|sys|pyd|node|ocx|drv|efi|so|dylib)$/i;
/** The columns of WinDbg's `k`: the stack pointer and the return address. */
const STACK_COLUMNS = /[\da-f]{8}(`[\da-f]{8})? [\da-f]{8}/;
const FIRST_FRAME = /^\s*#?0+:? /;
const ADDRESS = '([\\da-f]{8}(?:`?[\\da-f]{8})?)';
const MODULE_LOAD = new RegExp(String.raw`ModLoad: ${ADDRESS} ${ADDRESS} +(\S.*?)\s*$`);

export const windows: TraceFormat = {
  frames(text): StackFrame[] | undefined {
    const match = /\+ ?0x/.test(text) && FRAME.exec(text);
    if (!match) return undefined;
    const { path, name, offset } = match.groups!;
    const value = hex(offset);
    const location: FrameLocation = name === undefined ? { origin: 'image', value } : { origin: 'symbol', name, value };
    // Disassemblers write `name+0x12` too.
    const isTentative = name === undefined && !BINARY_NAME.test(path) && !STACK_COLUMNS.test(text);
    const addressKind = FIRST_FRAME.test(text) ? 'exact' : 'likely';
    // Breakpad writes the frames of every system this way.
    const format = isTentative || STACK_COLUMNS.test(text) ? 'coff' : undefined;
    return [{ ...spanOf(match, 'frame'), location, addressKind, module: { path, format }, isTentative }];
  },

  fact(text): LogFact | undefined {
    const match = MODULE_LOAD.exec(text);
    if (!match) return undefined;
    const [, start, end, path] = match;
    const location = { origin: 'image', value: 0n } as const;
    return { kind: 'mapping', mapping: { start: hex(start), end: hex(end), location, module: { path } } };
  },
};
