// What `annotation.ts` adds to a log, so that a resolved trace has links and is not resolved again.
import type { StackFrame } from '../../process/frame';
import type { TraceFormat } from '../trace-format';
import { pattern, SPACED_SOURCE, statedFrame } from '../patterns';

const LOCATION = pattern(String.raw` at ${SPACED_SOURCE}(?: \[.*\])?\s*$`);

export const resolved: TraceFormat = {
  frames(text): StackFrame[] | undefined {
    const match = text.includes(' => ') && LOCATION.exec(text);
    return match && text.lastIndexOf(' => ', match.index) >= 0 ? [statedFrame(match)] : undefined;
  },
};
