// Rust's panics and backtraces. They name no module and give no load address.
import type { StackFrame } from '../../process/frame';
import type { TraceFormat } from '../trace-format';
import { hex, pattern, runtimeFrame, SPACED_SOURCE, statedFrame } from '../patterns';

/** `  11:     0x558f85e1f9c6 - <unknown>`, from `RUST_BACKTRACE=full`. */
const FRAME = /(?<!\S)\d+: +(?<address>0x[\da-f]{1,16}) - \S/d;
const ANY_FRAME = /(?<!\S)\d+: +\S/;
/** The line under a frame that the program could resolve itself. */
const LOCATION = pattern(String.raw`  at ${SPACED_SOURCE}\s*$`);
const PANIC = pattern(String.raw` panicked at (?:'.*', )?${SPACED_SOURCE}:?\s*$`);

export const rust: TraceFormat = {
  frames(text, around): StackFrame[] | undefined {
    const match = FRAME.exec(text);
    if (match) {
      const isOfInterest = hex(match.groups!.address) !== 0n && !LOCATION.test(around.neighbour(1));
      return isOfInterest ? [runtimeFrame(match, 'likely', around)] : undefined;
    }
    const location = LOCATION.exec(text);
    const stated = location && ANY_FRAME.test(around.neighbour(-1)) ? location : PANIC.exec(text);
    return stated ? [statedFrame(stated)] : undefined;
  },
};
