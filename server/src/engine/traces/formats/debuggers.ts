// The backtraces of gdb and lldb. Frame 0 is where the program stopped, and the others are return addresses.
import type { StackFrame, AddressKind } from '../../process/frame';
import type { LogFact, LogSurroundings, TraceFormat } from '../trace-format';
import { hex, normalId, pattern, runtimeFrame, SPACED_SOURCE, statedFrame } from '../patterns';

const GDB_FRAME = /(?<!\S)#(?<number>\d+) +(?:(?<address>0x[\da-f]{1,16}) in |[^\s(][^(]* \()/d;
const GDB_LIBRARY = /\) from (\S.*?)(?: => .*)?\s*$/;
/** A row of `info sharedlibrary`, whose range is that of `.text`. */
const GDB_SHARED_LIBRARY = /(0x[\da-f]{8,16}) +(0x[\da-f]{8,16}) +(?:Yes|No)(?: \(\*\))? +(\S.*?)\s*$/;
const LLDB_FRAME = /frame #(?<number>\d+): (?<address>0x[\da-f]{1,16})(?: (?<path>[^\s`=]+)(?:`(?<rest>.*))?)?/d;
const LLDB_SYMBOL = /^(?!___lldb_unnamed_symbol)(.+?)(?: \+ (\d{1,12}))?(?: => .*)?\s*$/;
/** A row of `image list`. */
const LLDB_IMAGE = /\[ *\d+\] ([\da-fA-F]{8}(?:-[\da-fA-F]+)*) +(0x[\da-f]{1,16}) (\S.*?)(?: \(0x[\da-f]+\))?\s*$/;
const AT_SOURCE = pattern(String.raw` at ${SPACED_SOURCE}(?: \[\w+\])*\s*$`);

export const gdb: TraceFormat = {
  frames(text, around): StackFrame[] | undefined {
    const match = GDB_FRAME.exec(text);
    if (!match) return undefined;
    const stated = AT_SOURCE.exec(text);
    if (stated) return [statedFrame(stated)];
    if (match.groups!.address === undefined) return undefined;
    const path = GDB_LIBRARY.exec(text)?.[1];
    return [runtimeFrame(match, stepOf(match, around), around, path === undefined ? undefined : { path })];
  },

  fact(text): LogFact | undefined {
    const match = GDB_SHARED_LIBRARY.exec(text);
    if (!match) return undefined;
    const [, start, end, path] = match;
    const location = { origin: 'text', value: 0n } as const;
    return { kind: 'mapping', mapping: { start: hex(start), end: hex(end), location, module: { path } } };
  },
};

export const lldb: TraceFormat = {
  frames(text, around): StackFrame[] | undefined {
    const match = LLDB_FRAME.exec(text);
    if (!match) return undefined;
    const stated = AT_SOURCE.exec(text);
    if (stated) return [statedFrame(stated)];
    const { path, rest } = match.groups!;
    const frame = runtimeFrame(match, stepOf(match, around), around, path === undefined ? undefined : { path });
    const symbol = frame.location.origin === 'runtime' && rest ? LLDB_SYMBOL.exec(rest) : null;
    return [
      symbol ? { ...frame, location: { origin: 'symbol', name: symbol[1], value: BigInt(symbol[2] ?? 0) } } : frame,
    ];
  },

  fact(text): LogFact | undefined {
    const match = LLDB_IMAGE.exec(text);
    if (!match) return undefined;
    const [, id, start, path] = match;
    // For an ELF file without a build ID, lldb makes one up from a 32-bit checksum.
    const module = { path, buildId: id.includes('-') ? normalId(id) : undefined };
    return { kind: 'mapping', mapping: { start: hex(start), location: { origin: 'image', value: 0n }, module } };
  },
};

function stepOf(match: RegExpMatchArray, around: LogSurroundings): AddressKind {
  const wasInterrupted = /<signal handler called>|`_sigtramp|`__restore_rt/.test(around.neighbour(-1));
  return Number(match.groups!.number) === 0 || wasInterrupted ? 'exact' : 'return';
}
