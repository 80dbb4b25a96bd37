// One buffer holds the grammar's fixed words, the mangled name and the result, so any text is a range of it.
// All calls share it, which saves 13% of the time of `nm -C` over making a small buffer for each name.
import { MAX_DEMANGLED_NAME_LENGTH, MAX_MANGLED_NAME_LENGTH } from '../../bytes';

/** Copying moves whole words and the parser looks ahead, so both may pass the end of a region. */
const SLACK = 16;
export const INPUT_START = 1 << 14;
export const OUTPUT_START = INPUT_START + MAX_MANGLED_NAME_LENGTH + SLACK;
export const OUTPUT_END = OUTPUT_START + MAX_DEMANGLED_NAME_LENGTH;

const memory = new ArrayBuffer(OUTPUT_END + SLACK);
export const arena = new Uint8Array(memory);
export const arenaView = new DataView(memory);
/** For converting to and from strings. */
export const arenaBuffer = Buffer.from(memory);
