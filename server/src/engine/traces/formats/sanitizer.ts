// ASan, TSan, MSan, UBSan and their kin. Their addresses have been moved back into the call already.
import type { StackFrame } from '../../process/frame';
import type { TraceFormat } from '../trace-format';
import { hex, pattern, runtimeFrame, SOURCE, spanOf, statedFrame } from '../patterns';

const UUID_DIGITS = 32;
const NUMBERED = /(?<!\S)#\d+ |SUMMARY: \w+Sanitizer: /;
/** `(/bin/app+0x1234) (BuildId: 0c34)`, and `(/bin/app:arm64+0x100001234)` on macOS. */
const MODULE = pattern(
  String.raw` \((?<location>(?<path>(?:[^()]|\([^()]*\)){1,1024}?)(?::(?<architecture>arm\w+|x86_64h?|i386))?`,
  String.raw`\+(?<offset>0x[\da-f]{1,16}))\)(?: \(BuildId: (?<id>[\da-f]+)\))?`,
);
const SYMBOLIZED = pattern(String.raw` ${SOURCE}(?: \(\S+\+0x[\da-f]+\)(?: \(BuildId: \w+\))?| in .*)?\s*$`);
const IS_SYMBOLIZED_FRAME = /#\d+ (?:0x[\da-f]+ in |\S.*\+0x[\da-f]+\))|SUMMARY: /;
const UNKNOWN_MODULE = /#\d+ (?<address>0x[\da-f]{1,16}) +\(<unknown module>\)/d;
const RUNTIME_ERROR = pattern(String.raw`(?<!\S)${SOURCE}: runtime error: `);

export const sanitizer: TraceFormat = {
  frames(text, around): StackFrame[] | undefined {
    const error = text.includes(': runtime error: ') && RUNTIME_ERROR.exec(text);
    if (error) return [statedFrame(error)];
    if (!NUMBERED.test(text)) return undefined;
    const stated = IS_SYMBOLIZED_FRAME.test(text) && SYMBOLIZED.exec(text);
    if (stated && !text.slice(0, stated.index).endsWith(' at')) return [statedFrame(stated)];

    const match = MODULE.exec(text);
    if (match) {
      const { path, architecture, offset, id } = match.groups!;
      // On macOS, some versions print 16 stray bytes after the UUID.
      const module = { path, architecture, buildId: architecture ? id?.slice(0, UUID_DIGITS) : id };
      return [
        {
          ...spanOf(match, 'location'),
          location: { origin: 'linked', value: hex(offset) },
          addressKind: 'exact',
          module,
        },
      ];
    }
    const unknown = UNKNOWN_MODULE.exec(text);
    return unknown ? [runtimeFrame(unknown, 'exact', around)] : undefined;
  },
};
