// MD5 (RFC 1321). node:crypto is slow to load and to call, and a program has many thousands of short names. This copy,
// with its shared buffers, saves 16% of the time of `profdata merge` over `createHash`, and 12% over `crypto.hash`.

const BLOCK_SIZE = 64;
const CHUNK_SIZE = 64 * BLOCK_SIZE;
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
const chunkWords = new Int32Array((CHUNK_SIZE + BLOCK_SIZE) / 4);
const chunk = new Uint8Array(chunkWords.buffer);

/** Returns the digest as four little-endian words. The next call overwrites them. */
export function md5(bytes: Uint8Array, start = 0, end: number = bytes.length): Readonly<Int32Array> {
  state[0] = 0x67452301;
  state[1] = 0xefcdab89;
  state[2] = 0x98badcfe;
  state[3] = 0x10325476;
  let at = start;
  for (; end - at >= CHUNK_SIZE; at += CHUNK_SIZE) {
    chunk.set(bytes.subarray(at, at + CHUNK_SIZE));
    mixChunk(CHUNK_SIZE);
  }
  const rest = end - at;
  const padded = (rest + LENGTH_SIZE + BLOCK_SIZE) & -BLOCK_SIZE;
  chunk.set(new Uint8Array(bytes.buffer, bytes.byteOffset + at, rest));
  chunk.fill(0, rest, padded)[rest] = PADDING_START;
  chunkWords[padded / 4 - 2] = (end - start) << 3;
  chunkWords[padded / 4 - 1] = (end - start) >>> 29;
  mixChunk(padded);
  return state;
}

function mixChunk(size: number): void {
  for (let word = 0; word < size / 4; word += BLOCK_SIZE / 4) mixBlock(word);
}

function mixBlock(firstWord: number): void {
  let a = state[0];
  let b = state[1];
  let c = state[2];
  let d = state[3];
  for (let step = 0; step < 64; step++) {
    const mixed = step < 16 ? d ^ (b & (c ^ d)) : step < 32 ? c ^ (d & (b ^ c)) : step < 48 ? b ^ c ^ d : c ^ (b | ~d);
    const sum = (a + mixed + SINES[step] + chunkWords[firstWord + WORD_OF_STEP[step]]) | 0;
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
