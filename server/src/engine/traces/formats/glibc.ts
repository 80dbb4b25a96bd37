// `backtrace_symbols` and `backtrace_symbols_fd`. Each address is a return address, but for one that a signal struck.
import type { StackFrame, FrameLocation } from '../../process/frame';
import type { TraceFormat } from '../trace-format';
import { hex, pattern, runtimeFrame, spanOf } from '../patterns';

/** `./app(+0x119a) [0x55…]`, `./app(name+0x1d)[0x55…]`, `./app() [0x401187]` and `./app[0x401187]`. */
const FRAME = pattern(
  String.raw`(?<![^\s\]'"])(?<frame>(?<path>[^\s()[\]'"]+)`,
  String.raw`(?:\((?:(?<name>[^\s()+]*?)(?<sign>[+-])(?<offset>0x[\da-f]{1,16}|0))?\) ?)?`,
  String.raw`\[(?<address>0x[\da-f]{4,16})\])`,
);

export const glibc: TraceFormat = {
  frames(text, around): StackFrame[] | undefined {
    const match = text.includes('[0x') && FRAME.exec(text);
    if (!match) return undefined;
    const { frame, name, sign, offset, address } = match.groups!;
    const span = spanOf(match, 'frame');
    const path = withBlanks(text, span.start, match.groups!.path);
    const runtime = hex(address);
    const value = offset === undefined ? runtime : sign === '-' ? -hex(offset) : hex(offset);
    const location: FrameLocation = name ? { origin: 'symbol', name, value } : { origin: 'linked', value };
    // A mapping needs no symbol table, and tells apart two symbols of one name.
    const mapped = name ? runtimeFrame(match, 'likely', around, { path }) : undefined;
    if (mapped && mapped.location.origin !== 'runtime') return [{ ...mapped, ...span }];
    // `table[0x1000]` is more often an array than a program.
    const isTentative = !frame.includes('(') && !path.includes('/');
    return [{ ...span, location, addressKind: 'likely', module: { path }, runtime, isTentative }];
  },
};

/** Nothing marks the start of a path, so one with blanks is known only where it begins the line. */
function withBlanks(text: string, start: number, lastWord: string): string {
  const before = text.slice(0, start);
  return /^\.{0,2}\/[^:|\]]* $/.test(before) && !/^\.{0,2}\//.test(lastWord) ? before + lastWord : lastWord;
}
