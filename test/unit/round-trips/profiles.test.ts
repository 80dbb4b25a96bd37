import assert from 'node:assert/strict';
import fc from 'fast-check';
import { writeIndexedProfile } from '../../../server/src/engine/formats/instrprof/indexed-writer';
import { writeTextProfile } from '../../../server/src/engine/formats/instrprof/text-writer';
import { Tracefile } from '../../../server/src/engine/formats/lcov/tracefile';
import {
  writeExtensibleSampleProfile,
  writePlainSampleProfile,
} from '../../../server/src/engine/formats/sampleprof/binary-writer';
import { emptySampleProfile, functionIn } from '../../../server/src/engine/formats/sampleprof/profile';
import { readSampleProfile } from '../../../server/src/engine/formats/sampleprof/read';
import { writeTextSampleProfile } from '../../../server/src/engine/formats/sampleprof/text';
import { ProfileMerger } from '../../../server/src/engine/profiles/merge';
import { binlens } from '../../support/commands';
import { ENCODINGS, rawProfile } from '../../support/profile-writer';
import { anyUnsigned, forAll, sourceOf, writtenBy } from '../../support/properties';
import { scratch } from '../../support/scratch';

const anySymbol = fc.stringMatching(/^[a-z_][\w.$]{0,30}$/);
const anyCount = anyUnsigned(63);
const byName = (a, b) => (a.name < b.name ? -1 : 1);
const named = (item, limits) => fc.uniqueArray(item, { minLength: 1, selector: ({ name }) => name, ...limits });

describe('a round trip of an instrumentation profile', () => {
  const anyFunctions = named(
    fc.record({ name: anySymbol, hash: anyUnsigned(60), counters: fc.array(anyCount, { minLength: 1 }) }),
  );
  function read(source) {
    const merger = new ProfileMerger({ warn: assert.fail });
    merger.add(source);
    return merger.finish();
  }
  function assertHolds({ records }, functions) {
    const plain = ({ name, hash, counters }) => ({ name, hash, counters: Array.from(counters, BigInt) });
    assert.deepEqual(records.map(plain), functions.map(plain).sort(byName));
  }

  it('keeps the counts from any raw version, through any indexed version and text', () => {
    const versions = [fc.integer({ min: 4, max: 11 }), fc.integer({ min: 4, max: 13 })];
    forAll(
      [anyFunctions, fc.constantFrom(...ENCODINGS), ...versions],
      (functions, encoding, version, indexedVersion) => {
        const raw = read(sourceOf(rawProfile(functions, { version, encoding })));
        const indexed = read(writtenBy(writeIndexedProfile, raw, indexedVersion));
        for (const profile of [raw, indexed, read(writtenBy(writeTextProfile, indexed))])
          assertHolds(profile, functions);
      },
    );
  });

  it('keeps bitmaps and value profiles', () => {
    const anySite = fc.uniqueArray(fc.tuple(anyUnsigned(64), fc.nat()), { selector: ([value]) => value });
    forAll([fc.uint8Array({ minLength: 1 }), fc.array(anySite, { minLength: 1 })], (bitmap, sites) => {
      const siteLines = sites.flatMap((site) => [site.length, ...site.map((pair) => pair.join(':'))]);
      const lines = [':ir', 'f', 7, 1, 1, `$${bitmap.length}`, ...bitmap, 1, 1, sites.length, ...siteLines];
      const indexed = writtenBy(writeIndexedProfile, read(sourceOf(Buffer.from(lines.join('\n')))), 13);
      const back = writtenBy(writeTextProfile, read(indexed))
        .bytes.toString()
        .match(/^[^#\n].*/gm);
      // The values of a site come back in the order of their counts.
      const sorted = (all) => all.map((line) => String(/^0x/.test(line) ? Number(line) : line)).sort();
      assert.deepEqual(sorted(back), sorted(lines));
    });
  });
});

describe('a round trip of a sample profile', () => {
  const anyLocation = fc.record(
    { offset: fc.nat(0xffff), discriminator: fc.nat(0xffffffff) },
    { noNullPrototype: true },
  );
  const anyLine = fc.tuple(anyLocation, anyCount, fc.array(fc.tuple(anySymbol, anyCount), { maxLength: 3 }));
  const anyBody = (depth) =>
    fc.record({
      name: anySymbol,
      total: anyCount,
      lines: fc.array(anyLine, { maxLength: 4 }),
      calls: depth === 0 ? fc.constant([]) : fc.array(fc.tuple(anyLocation, anyBody(depth - 1)), { maxLength: 2 }),
    });
  function fill(samples, { total, lines, calls }) {
    samples.total = total;
    for (const [at, count, targets] of lines) {
      samples.addSamples(at, count);
      for (const [name, times] of targets) samples.addTarget(at, name, times);
    }
    for (const [at, callee] of calls) fill(samples.callee(at, callee.name), callee);
  }

  const WRITERS = {
    text: (sink, profile) => writeTextSampleProfile(sink, profile, false),
    binary: writePlainSampleProfile,
    extensible: (sink, profile) => writeExtensibleSampleProfile(sink, profile, {}),
    'compressed and split': (sink, profile) =>
      writeExtensibleSampleProfile(sink, profile, { compress: true, split: true }),
  };
  for (const [form, write] of Object.entries(WRITERS)) {
    it(`keeps lines, targets and inlined calls in the ${form} form`, () => {
      const check = (bodies, head) => {
        const profile = emptySampleProfile();
        for (const body of bodies) fill(Object.assign(functionIn(profile, body.name), { head }), body);
        assert.deepEqual(readSampleProfile(writtenBy(write, profile)).functions, profile.functions);
      };
      forAll([named(anyBody(2), { maxLength: 4 }), anyCount], check, 25);
    });
  }
});

describe('a round trip of an lcov tracefile', () => {
  it('keeps the counts of lines and branches', () => {
    const anyLine = fc.tuple(fc.integer({ min: 1, max: 5000 }), anyUnsigned(62), fc.array(fc.nat(), { maxLength: 3 }));
    const anyFile = fc.record({
      name: anySymbol,
      lines: fc.uniqueArray(anyLine, { minLength: 1, selector: ([line]) => line }),
    });
    const entries = ([line, count, ways]) => [
      `DA:${line},${count}`,
      ...ways.map((taken, way) => `BRDA:${line},0,${way},${taken}`),
    ];
    const check = (files) => {
      const text = files
        .flatMap(({ name, lines }) => [`SF:/src/${name}`, ...lines.flatMap(entries), 'end_of_record\n'])
        .join('\n');
      const { stdout } = binlens('cov', ['export', '-format=lcov', 'a.info'], { cwd: scratch({ 'a.info': text }) });
      const back = new Tracefile(sourceOf(Buffer.from(stdout)));
      for (const { name, lines } of files) {
        const read = back.linesOf(`/src/${name}`);
        const rows = [...read.lines].map(([line, count]) => [line, BigInt(count), read.branches.get(line) ?? []]);
        assert.deepEqual(
          rows,
          lines.toSorted(([a], [b]) => a - b),
        );
      }
    };
    forAll([fc.noShrink(named(anyFile, { minLength: 30 }))], check, 2);
  });
});
