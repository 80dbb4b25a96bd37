import assert from 'node:assert/strict';
import { binlens, shell } from './commands';

/** `leaf` is inlined into `outer`, and its call on line 3 is the last instruction that the line has. */
export const CHAIN = `void sink(int);
static inline __attribute__((always_inline)) void leaf(int x) {
  sink(x);
}
volatile int counter;
__attribute__((noinline)) void outer(int x) {
  leaf(x);
  counter = 1;
}
__attribute__((noinline)) void sink(int x) { counter = x; }
int main(void) { outer(1); return 0; }
`;

/** From llvm-objdump: where `outer` starts, and the addresses of its call and of the instruction after that. */
export function callInOuter(folder, file, flags = '') {
  const listing = shell(folder, `llvm-objdump-22 -d --no-show-raw-insn ${flags} '${file}'`);
  const body = listing.slice(listing.search(/<_?outer>:/));
  const rows = [...body.matchAll(/^ *([\da-f]+):\s+(\S+)/gm)];
  const at = rows.findIndex(([, , mnemonic]) => /^(call[lq]?|bl)$/.test(mnemonic));
  const [start, call, after] = [0, at, at + 1].map((row) => BigInt(`0x${rows[row][1]}`));
  return { start, call, after };
}

export const hex = (value, width = 0) => value.toString(16).padStart(width, '0');

export const buildIdOf = (folder, file) => /Build ID: (\w+)/.exec(shell(folder, `llvm-readelf-22 -n '${file}'`))[1];

/** Runs `binlens trace` in a folder. `sites` is each added function as `NAME FILE:LINE`, without the file's folder. */
export function trace(cwd, input, args = [], env = {}) {
  const { status, stdout, stderr } = binlens('trace', args, { cwd, input, env });
  assert.equal(status, 0, stderr);
  const added = [...stdout.matchAll(/=> (?:inlined into )?(.+?) at (?:.*\/)?([^/:]+:\d+)/g)];
  return { stdout, stderr, sites: added.map(([, name, place]) => `${name} ${place}`) };
}
