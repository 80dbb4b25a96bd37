// Finds where a program was loaded from a stack alone. Loaders move code by whole pages, and every return address
// follows a call, so of the few places that a binary could have had, nearly all are ruled out.
import { CHANCE_OF_CALL } from './calls';
import { type LoadLayout, PAGE_SIZE } from './load-layout';

export interface Placement<Binary> {
  readonly binary: Binary;
  /** What was added to the addresses that the linker gave. */
  readonly bias: bigint;
}

/** Where gdb and lldb, which turn randomisation off, find a position-independent program on x86-64 and arm64. */
const DEBUGGER_BIASES = [0x555555554000n, 0xaaaaaaaa0000n];
/** Enough for 800 MB of code. */
const MAX_TRIES = 200_000;
/** A fit counts only if luck would give one as good at most once in this many stacks. */
const MIN_ODDS = 200;
/** Another module is not loaded this close to a program's code without lying inside its image. */
const MARGIN = 16n * PAGE_SIZE;

/**
 * The binaries that best explain a stack's return addresses, with `anchor` among those that they hold. It yields often,
 * so that its caller can do other work.
 */
export function* inferPlacements<Binary extends { readonly layout: LoadLayout }>(
  binaries: readonly Binary[],
  stack: readonly bigint[],
  anchor: bigint,
): Generator<void, Placement<Binary>[]> {
  const fits: (Placement<Binary> & { count: number; isUsual: boolean })[] = [];
  let tries = 0;
  for (const binary of binaries) {
    const { layout } = binary;
    if (layout.object.loading === 'fixed') continue;
    if (layout.code.length === 0 || layout.followsCall(0n) === undefined) continue;
    const start = layout.code.reduce((low, { address }) => (address < low ? address : low), layout.code[0].address);
    const end = layout.code.reduce((high, { address, size }) => (address + size > high ? address + size : high), 0n);
    // A damaged address or size would use up every try, for each frame.
    if (end - start > BigInt(MAX_TRIES) * PAGE_SIZE) continue;
    let linked = start + ((((anchor - start) % PAGE_SIZE) + PAGE_SIZE) % PAGE_SIZE);
    for (; linked <= end && tries < MAX_TRIES; linked += PAGE_SIZE, tries++) {
      yield;
      if (!layout.followsCall(linked)) continue;
      const bias = anchor - linked;
      const inside = stack.filter((address) => address > start + bias - MARGIN && address <= end + bias + MARGIN);
      if (inside.every((address) => layout.followsCall(address - bias)))
        fits.push({ binary, bias, count: inside.length, isUsual: DEBUGGER_BIASES.includes(bias) });
    }
  }
  const credible = fits.filter(
    ({ count, isUsual }) =>
      CHANCE_OF_CALL ** count >= (isUsual ? CHANCE_OF_CALL : MIN_ODDS) * (isUsual ? binaries.length : tries),
  );
  const most = credible.reduce((highest, { count }) => Math.max(highest, count), 0);
  return credible.filter(({ count }) => count === most).map(({ binary, bias }) => ({ binary, bias }));
}
