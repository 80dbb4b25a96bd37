import assert from 'node:assert/strict';
import { MemorySource } from '../../../server/src/engine/bytes/source';
import { FunctionKeys, nameReference } from '../../../server/src/engine/formats/instrprof/function-keys';
import { SharedRecords } from '../../../server/src/engine/formats/instrprof/raw-records';
import { readProfiles } from '../../../server/src/engine/formats/instrprof/read';
import { addToSums, profileOf, ProfileSum } from '../../../server/src/engine/profiles/profile-sum';
import { assertSurvivesDamage } from '../../support/damage';
import { ENCODINGS, indexedProfile, rawProfile, SAMPLE } from '../../support/profile-writer';

const TEXT = `# A comment\n:fe\nfirst\n# Func Hash:\n${SAMPLE[0].hash}\n2\n5\n0\n$1\n0x3\n\nsecond\n9\n1\n${SAMPLE[1].counters[0]}\n1\n0\n1\n1\nfirst:4\n`;
const EXPECTED = SAMPLE.map(({ counters }) => counters);

/** The sample functions' counters, added over the files. */
function countersIn(...files) {
  const shared = new SharedRecords();
  const sums = new Map();
  for (const bytes of files) {
    for (const profile of readProfiles(new MemorySource('p', Buffer.from(bytes)), shared)) addToSums(sums, profile);
  }
  const keys = new FunctionKeys(SAMPLE.length);
  return SAMPLE.map(({ name, hash }) => {
    const row = keys.add(...nameReference(Buffer.from(name)), Number(hash % 2n ** 32n), Number(hash >> 32n));
    return profileOf([...sums.values()], keys, row)?.counters;
  });
}

describe('profiles', () => {
  for (let version = 4; version <= 11; version++) {
    it(`reads raw version ${version} in either byte order and width`, () => {
      for (const encoding of ENCODINGS) {
        const bytes = rawProfile(SAMPLE, { version, encoding, buildId: Buffer.from('abcdef', 'hex') });
        assert.deepEqual(countersIn(bytes), EXPECTED);
        assert.deepEqual(readProfiles(new MemorySource('p', bytes))[0].buildIds, version >= 6 ? ['abcdef'] : []);
      }
    });
  }

  it('reads counters that follow a marker byte, as from Windows', () => {
    assert.deepEqual(countersIn(rawProfile(SAMPLE, { version: 8, skew: 7 })), EXPECTED);
  });

  it('reads every indexed version', () => {
    for (let version = 1; version <= 13; version++)
      assert.deepEqual(countersIn(indexedProfile(SAMPLE, version)), EXPECTED);
  });

  it('reads text, however it was saved', () => {
    const windows = `\uFEFF${TEXT.replaceAll('\n', ' \r\n')}`;
    for (const bytes of [TEXT, windows, Buffer.from(windows, 'utf16le')]) assert.deepEqual(countersIn(bytes), EXPECTED);
  });

  it('adds profiles of different versions and forms, and several in one file', () => {
    const two = Buffer.concat([rawProfile([SAMPLE[0]], { version: 5 }), Buffer.alloc(4096), rawProfile([SAMPLE[0]])]);
    assert.deepEqual(countersIn(two, TEXT, indexedProfile([SAMPLE[0]], 7)), [[20, 0], EXPECTED[1]]);
  });

  it('carries exactly past 32 and 53 bits, and saturates', () => {
    const withCount = (count) => rawProfile([{ ...SAMPLE[1], counters: [count] }]);
    const sum = (a, b) => countersIn(withCount(a), withCount(b))[1][0];
    assert.equal(sum(2 ** 32 - 1, 2), 2 ** 32 + 1);
    assert.equal(sum(2n ** 53n, 1), 2n ** 53n + 1n);
    assert.equal(sum(2n ** 63n, 2n ** 63n), 2n ** 64n - 3n);
  });

  it('keeps apart programs whose profiles have the same sizes', () => {
    const other = SAMPLE.map((each) => ({ ...each, hash: each.hash + 1n }));
    assert.deepEqual(countersIn(rawProfile(SAMPLE), rawProfile(other)), EXPECTED);
  });

  const refusals = {
    'an empty file': ['', /p: the file is empty/],
    'a cut file': [
      rawProfile(SAMPLE).subarray(0, 200),
      /p: truncated: its header describes \d+ bytes, but the file has 200/,
    ],
    'an unknown raw version': [rawProfile(SAMPLE, { version: 12 }), /p: unknown raw profile version 12/],
    'an unknown indexed version': [indexedProfile(SAMPLE, 99), /p: unknown indexed profile version 99/],
    'a foreign file': ['<html>\n<body>', /p: not an instrumentation profile/],
    'a bad line': ['f\n1\n2\n3\nfour\n', /p: line 5: expected a counter value, but found 'four'/],
  };
  for (const [what, [bytes, message]] of Object.entries(refusals)) {
    it(`names the cause for ${what}`, () => assert.throws(() => countersIn(bytes), message));
  }

  it('survives damage', () => {
    for (const bytes of [
      rawProfile(SAMPLE),
      rawProfile(SAMPLE, { version: 4 }),
      indexedProfile(SAMPLE, 1),
      indexedProfile(SAMPLE, 13),
      Buffer.from(TEXT),
    ]) {
      assertSurvivesDamage(bytes, (source) => readProfiles(source).map((profile) => new ProfileSum(profile)), 1000);
    }
  });
});
