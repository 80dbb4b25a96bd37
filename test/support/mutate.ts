// Seeded damage, of the kinds that reach past a reader's first check.
import { createHash } from 'node:crypto';

/** Where numbers overflow, change sign or stop being exact. */
const EDGES = [7n, 8n, 15n, 16n, 20n, 24n, 27n, 30n, 31n, 32n, 53n, 63n, 64n].flatMap((bits) => [
  2n ** bits - 1n,
  2n ** bits,
]);
const ODD_WORDS = ['', '-1', '1e9', '0x', 'NaN', '1.5', '__proto__', 'constructor', '\0', '\xff', '\xef\xbb\xbf', '\r'];
const PUNCTUATION = '()[]{}<>"\'\\:;,.!?*&|#@%$+-= \t\n';
const LONG_REPEAT = 20_000;

/** Gives a function that returns whole numbers below its argument, and the same ones for the same `key`. */
export function seededRandom(key) {
  let state = createHash('md5').update(key).digest().readUInt32LE(0);
  return (limit) => {
    state = (state + 0x9e3779b9) | 0;
    let mixed = Math.imul(state ^ (state >>> 16), 0x21f0aaad);
    mixed = Math.imul(mixed ^ (mixed >>> 15), 0x735a2d97);
    return Math.floor((((mixed ^ (mixed >>> 15)) >>> 0) / 2 ** 32) * limit);
  };
}

export const pick = (items, random) => items[random(items.length)];

/** A copy with a few changes inside `ranges`, which are `[start, end]`. A small range gets more than its share. */
export function mutateBytes(original, random, ranges = [[0, original.length]]) {
  const bytes = Buffer.from(original);
  const weights = ranges.map(([start, end]) => Math.ceil(Math.sqrt(end - start)));
  const total = weights.reduce((sum, weight) => sum + weight, 0);
  for (let left = pick([1, 1, 2, 3, 4, 8], random); left > 0; left--) {
    let ticket = random(total);
    const [start, end] = ranges[weights.findIndex((weight) => (ticket -= weight) < 0)];
    const part = bytes.subarray(start, end);
    pick(BYTE_CHANGES, random)(part, random(part.length), random);
  }
  return bytes;
}

/** A copy with a few changes. What is put in comes from `vocabulary`. */
export function mutateText(original, random, vocabulary = original) {
  let text = original;
  for (let left = pick([1, 1, 2, 3, 5], random); left > 0; left--) {
    const at = random(text.length + 1);
    text = pick(TEXT_CHANGES, random)(text.slice(0, at), text.slice(at), random, vocabulary);
  }
  return text;
}

/** Replaces the aligned number around `at` by what `change` makes of it. */
const changeNumber = (change) => (part, at, random) => {
  const width = pick([1, 2, 4, 4, 4, 8], random);
  const field = part.subarray(at - (at % width)).subarray(0, width);
  const isBigEndian = random(8) === 0;
  const inOrder = (bytes) => (isBigEndian ? bytes : bytes.reverse());
  const value = BigInt.asUintN(
    8 * field.length,
    change(BigInt(`0x${inOrder(Buffer.from(field)).toString('hex')}`), random),
  );
  field.set(inOrder(Buffer.from(value.toString(16).padStart(2 * field.length, '0'), 'hex')));
};

const BYTE_CHANGES = [
  (part, at, random) => (part[at] = random(256)),
  (part, at, random) => (part[at] ^= 1 << random(8)),
  changeNumber((_, random) => pick(EDGES, random)),
  changeNumber((_, random) => -BigInt(random(3) * random(9))),
  changeNumber((_, random) => BigInt(random(40))),
  changeNumber((value, random) => value + BigInt(random(17) - 8)),
  // Another record's index or offset in place of this one's makes cycles and overlaps.
  (part, at, random) => {
    const from = 4 * random(part.length / 4);
    part.copy(part, at - (at % 4), from, from + pick([4, 4, 8, 24], random));
  },
  (part, at, random) => {
    const from = random(part.length);
    part.copy(part, at, from, from + 1 + random(16));
  },
  // A large LEB128 number.
  (part, at, random) => {
    const length = pick([3, 4, 4, 5, 8, 9], random);
    Buffer.from([...Buffer.alloc(length, 0xff), pick([1, 7, 0x0f, 0x7f], random)]).copy(part, at);
  },
  (part, at, random) => part.subarray(at, at + 1 + random(32)).fill(pick([0, 0, 0xff, 0x80], random)),
];

function excerpt(text, random, longest) {
  const start = random(text.length);
  return text.slice(start, start + 1 + random(longest));
}

function edgeNumber(random) {
  const value = random(3) === 0 ? BigInt(random(20)) : pick(EDGES, random);
  return random(8) === 0 ? value.toString(16) : value.toString();
}

const NUMBER = /(?<=0x)[\da-f]+|\d+(?!x)/i;
const LINE = /(?<=\n).*\n/;
const anyOf = (pattern, text, random) => pattern.exec(text.slice(random(text.length)))?.[0] ?? '';

const TEXT_CHANGES = [
  (before, after, random) => before + after.replace(NUMBER, edgeNumber(random)),
  (before, after, random, vocabulary) => before + after.replace(NUMBER, anyOf(NUMBER, vocabulary, random)),
  (before, after, random) => before + after.replace(/\w+/, pick(ODD_WORDS, random)),
  (before, after, random, vocabulary) => before + after.replace(/\b\w+/, anyOf(/(?<=\W)\w+/, vocabulary, random)),
  (before, after, random) => before + pick(PUNCTUATION, random) + after.slice(random(2)),
  (before, after, random) => before + String.fromCharCode(random(256)) + after.slice(1),
  (before, after, random) => before + after.slice(1 + random(8)),
  (before, after, random, vocabulary) => before + excerpt(vocabulary, random, 12) + after.slice(random(4)),
  (before, after, random, vocabulary) =>
    before + after.replace(LINE, () => (random(2) ? '' : anyOf(LINE, vocabulary, random))),
  (before, after, random, vocabulary) => before + after.replace(LINE, (line) => anyOf(LINE, vocabulary, random) + line),
  // Deep nesting, long lines, and patterns that backtrack.
  (before, after, random) =>
    before + after.slice(0, 1 + random(6)).repeat(random(6) === 0 ? LONG_REPEAT : random(40)) + after,
];
