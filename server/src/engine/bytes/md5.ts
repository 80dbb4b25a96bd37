// MD5 (RFC 1321). Node's takes 4 ms to load and a microsecond to call, and a program has many thousands of short names.

const BLOCK_SIZE = 64;
/** The message's length in bits ends its last block. */
const LENGTH_SIZE = 8;
const PADDING_START = 0x80;
const SINES = Int32Array.from({ length: 64 }, (_, step) => Math.abs(Math.sin(step + 1)) * 2 ** 32);
const ROUND_SHIFTS = [7, 12, 17, 22, 5, 9, 14, 20, 4, 11, 16, 23, 6, 10, 15, 21];
const SHIFTS = Uint8Array.from({ length: 64 }, (_, step) => ROUND_SHIFTS[4 * (step >> 4) + (step & 3)]);
const WORD_OF_STEP = Uint8Array.from(
  { length: 64 },
  (_, step) => [step, 5 * step + 1, 3 * step + 5, 7 * step][step >> 4] & 15,
);

const state = new Int32Array(4);
const block = new Int32Array(BLOCK_SIZE / 4);

/** The digest as four little-endian words. The next call overwrites them. */
export function md5(bytes: Uint8Array, start = 0, end: number = bytes.length): Readonly<Int32Array> {
  state[0] = 0x67452301;
  state[1] = 0xefcdab89;
  state[2] = 0x98badcfe;
  state[3] = 0x10325476;
  for (let at = start; at <= end + LENGTH_SIZE; at += BLOCK_SIZE) {
    loadBlock(bytes, at, end);
    if (at + BLOCK_SIZE > end + LENGTH_SIZE) {
      block[14] = (end - start) << 3;
      block[15] = (end - start) >>> 29;
    }
    mixBlock();
  }
  return state;
}

function loadBlock(bytes: Uint8Array, from: number, end: number): void {
  for (let word = 0, at = from; word < 16; word++, at += 4) {
    let value = 0;
    if (at + 4 <= end) {
      value = bytes[at] | (bytes[at + 1] << 8) | (bytes[at + 2] << 16) | (bytes[at + 3] << 24);
    } else if (at <= end) {
      value = PADDING_START;
      for (let last = end - 1; last >= at; last--) value = (value << 8) | bytes[last];
    }
    block[word] = value;
  }
}

function mixBlock(): void {
  let a = state[0];
  let b = state[1];
  let c = state[2];
  let d = state[3];
  for (let step = 0; step < 64; step++) {
    const mixed = step < 16 ? d ^ (b & (c ^ d)) : step < 32 ? c ^ (d & (b ^ c)) : step < 48 ? b ^ c ^ d : c ^ (b | ~d);
    const sum = (a + mixed + SINES[step] + block[WORD_OF_STEP[step]]) | 0;
    const shift = SHIFTS[step];
    a = d;
    d = c;
    c = b;
    b = (b + ((sum << shift) | (sum >>> (32 - shift)))) | 0;
  }
  state[0] += a;
  state[1] += b;
  state[2] += c;
  state[3] += d;
}
