import fc from 'fast-check';
import { MemorySource } from '../../server/src/engine/bytes/source';
import { ByteWriter } from '../../server/src/engine/bytes/writer';

/** Asserts that `check` holds for seeded values of `arbitraries`, and shrinks those for which it does not. */
export function forAll(arbitraries, check, numRuns = 30) {
  fc.assert(
    fc.property(...arbitraries, (...values) => void check(...values)),
    { seed: 1, numRuns },
  );
}

export const anyBytes = (limits) => fc.uint8Array({ size: 'max', maxLength: 300, ...limits }).map(Buffer.from);

/** One character a byte, without NUL and without those of `except`. */
export const anyName = (except = '') =>
  fc.string({
    minLength: 1,
    maxLength: 40,
    unit: fc
      .integer({ min: 1, max: 255 })
      .map((code) => String.fromCharCode(code))
      .filter((character) => !except.includes(character)),
  });

/** Small numbers as often as large ones. */
export const anyUnsigned = (bits) =>
  fc.tuple(fc.bigInt(0n, 2n ** BigInt(bits) - 1n), fc.nat(bits)).map(([value, shift]) => value >> BigInt(shift));

export const sourceOf = (bytes) => new MemorySource('input', bytes);

/** What a writer gives its sink, ready to be read back. */
export function writtenBy(write, ...args) {
  const writer = new ByteWriter();
  write(writer, ...args);
  return sourceOf(writer.bytes());
}
