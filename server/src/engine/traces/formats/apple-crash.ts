// Apple's `.crash` text, which Console also shows for an `.ips`. The images are listed after the frames.
import type { StackFrame } from '../../process/frame';
import type { LogFact, TraceFormat } from '../trace-format';
import { hex, normalId, pattern, runtimeFrame, SOURCE, statedFrame } from '../patterns';

/** `1   My App   0x0000000102a4c0f8 0x102a44000 + 33016`, or with a symbol in place of the load address. */
const FRAME = pattern(
  String.raw`(?<!\S)(?<number>\d{1,4})\s+(?<name>(?!\d+\s)\S(?:\S| (?! )){0,80}?)\s+(?<address>0x[\da-f]{8,16}) `,
  String.raw`(?:(?<base>0x[\da-f]{1,16})|(?<symbol>\S.*?)) \+ (?<offset>\d{1,20})(?!\w)`,
);
const STATED = pattern(String.raw` \+ \d+ \(${SOURCE}\)`);
/** `0x102a44000 - 0x102a4ffff +My App arm64 <UUID> /path`, or with a version in place of the architecture. */
const IMAGE = pattern(
  String.raw`(?<start>0x[\da-f]{1,16}) - +(?<last>0x[\da-f]{1,16}) .{0,200}?(?:(?<architecture>arm\w+|x86_64h?|i386) +)?`,
  String.raw`<(?<id>[\da-fA-F-]{32,36})> (?<path>\S.*?)\s*$`,
);

export const appleCrash: TraceFormat = {
  frames(text, around): StackFrame[] | undefined {
    const match = text.includes(' + ') && FRAME.exec(text);
    if (!match) return undefined;
    const stated = STATED.exec(text);
    if (stated) return [statedFrame(stated)];
    const { number, name, base, symbol, offset } = match.groups!;
    const frame = runtimeFrame(match, Number(number) === 0 ? 'exact' : 'return', around, { path: name });
    if (frame.location.origin !== 'runtime') return [frame];
    const value = BigInt(offset);
    // `callStackSymbols` puts the image's name where it has no symbol.
    const isImage = base !== undefined || symbol === name;
    return [{ ...frame, location: isImage ? { origin: 'image', value } : { origin: 'symbol', name: symbol, value } }];
  },

  fact(text): LogFact | undefined {
    const match = text.includes('> ') && IMAGE.exec(text);
    if (!match) return undefined;
    const { start, last, architecture, id, path } = match.groups!;
    // The entry for memory that belongs to no image.
    if (/^[0-]+$/.test(id)) return undefined;
    const module = { path, architecture, buildId: normalId(id) };
    const location = { origin: 'image', value: 0n } as const;
    return { kind: 'mapping', mapping: { start: hex(start), end: hex(last) + 1n, location, module, follows: true } };
  },
};
