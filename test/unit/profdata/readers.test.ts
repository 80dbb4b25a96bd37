import assert from 'node:assert/strict';
import { MemorySource } from '../../../server/src/engine/bytes/source';
import { ByteWriter } from '../../../server/src/engine/bytes/writer';
import { writeIndexedProfile } from '../../../server/src/engine/formats/instrprof/indexed-writer';
import {
  writeExtensibleSampleProfile,
  writePlainSampleProfile,
} from '../../../server/src/engine/formats/sampleprof/binary-writer';
import { readSampleProfile } from '../../../server/src/engine/formats/sampleprof/read';
import { writeTextSampleProfile } from '../../../server/src/engine/formats/sampleprof/text';
import { ProfileMerger } from '../../../server/src/engine/profiles/merge';
import { assertSurvivesDamage } from '../../support/damage';
import { compactSampleProfile, gccSampleProfile, SAMPLES } from '../../support/profiles';

const INSTRUMENTED =
  ':ir\n:temporal_prof_traces\n1\n1\n1\nf,g\nf\n1\n2\n3\n4\n$1\n0x5\n3\n0\n1\n1\ng:7\n1\n1\n2\n8:3\n9:1\n2\n1\n1\n_ZTV1A:2\ng\n1\n1\n7\n';

const sourceOf = (content) => new MemorySource('input', Buffer.from(content));
function written(write, ...args) {
  const writer = new ByteWriter();
  write(writer, ...args);
  return writer.bytes();
}
function merged(source) {
  const merger = new ProfileMerger({ warn() {} });
  merger.add(source);
  merger.add(source, 2);
  return merger.finish();
}
const asText = (source) => written(writeTextSampleProfile, readSampleProfile(source), false).toString();

describe('profile readers', () => {
  it("reads GCC's AutoFDO format, and works out the totals", () => {
    assert.equal(asText(sourceOf(gccSampleProfile())), 'main:58:3\n 2.1: 50 f:9\n 4: f:8\n  1: 8\n');
    assertSurvivesDamage(gccSampleProfile(), asText);
  });

  for (const hasIndex of [true, false]) {
    it(`reads the compact form ${hasIndex ? 'with' : 'without'} its index`, () => {
      assert.equal(asText(sourceOf(compactSampleProfile(hasIndex))), '777:50:3\n 2: 50\n');
    });
  }

  it('reads text saved with a byte-order mark, CRLF or UTF-16', () => {
    const text = SAMPLES['contexts.prof'];
    const saved = `\ufeff${text.replaceAll('\n', '\r\n')}`;
    for (const encoding of ['utf8', 'utf16le'])
      assert.equal(asText(sourceOf(Buffer.from(saved, encoding))), asText(sourceOf(text)));
  });

  for (const [name, text] of Object.entries(SAMPLES)) {
    it(`survives damage to ${name} in each form`, () => {
      const profile = readSampleProfile(sourceOf(text));
      const forms = [false, true].map((compress) =>
        written(writeExtensibleSampleProfile, profile, { compress, hashNames: compress, split: compress }),
      );
      if (name === 'lines.prof') forms.push(written(writePlainSampleProfile, profile));
      for (const bytes of [Buffer.from(text), ...forms]) {
        assertSurvivesDamage(
          bytes,
          (source) => written(writeExtensibleSampleProfile, readSampleProfile(source), {}),
          150,
        );
      }
    });
  }

  it('saturates the number of traces seen', () => {
    const text = INSTRUMENTED.replace('traces\n1\n1\n', `traces\n1\n${2n ** 64n - 1n}\n`);
    const bytes = written(writeIndexedProfile, merged(sourceOf(text)), 13);
    assert.equal(merged(sourceOf(bytes)).traces.seen, Number.MAX_SAFE_INTEGER);
  });

  it('survives damage to names, values and traces', () => {
    for (const bytes of [Buffer.from(INSTRUMENTED), written(writeIndexedProfile, merged(sourceOf(INSTRUMENTED)), 13)]) {
      assertSurvivesDamage(bytes, (source) => written(writeIndexedProfile, merged(source), 13), 600);
    }
  });
});
