/** Returns a generator of numbers from 0 up to 1. It is the same on every run, so that builds are reproducible. */
export function seededRandom(): () => number {
  let state = 1;
  return () => (state = (Math.imul(state, 1664525) + 1013904223) >>> 0) / 2 ** 32;
}
