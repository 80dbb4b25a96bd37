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
import { SAMPLES } from '../../support/profiles';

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

function gccProfile() {
  const writer = new ByteWriter().string('adcg*704').u32(0);
  writer.u32(0xaa000000).u32(0).u32(2).u32(2).string('main\0\0\0\0').u32(1).string('f\0\0\0');
  writer.u32(0xac000000).u32(0).u32(1).u64(3n).u32(0).u32(1).u32(1);
  writer.u32(0x20001).u32(1).u64(50n).u32(7).u64(1n).u64(9n);
  return writer.u32(0x40000).u32(1).u32(1).u32(0).u32(0x10000).u32(0).u64(8n).bytes();
}

describe('profile readers', () => {
  it("reads GCC's AutoFDO format, and works out the totals", () => {
    assert.equal(asText(sourceOf(gccProfile())), 'main:58:3\n 2.1: 50 f:9\n 4: f:8\n  1: 8\n');
    assertSurvivesDamage(gccProfile(), asText);
  });

  for (const hasIndex of [true, false]) {
    it(`reads the compact form ${hasIndex ? 'with' : 'without'} its index`, () => {
      const writer = new ByteWriter();
      const put = (...numbers) => numbers.forEach((number) => writer.uleb(BigInt(number)));
      const body = [3, 0, 50, 1, 2, 0, 50, 0, 0];
      put(0x5350524f46343202n, 103, 50, 50, 3, 1, 1, 0, 1, 777);
      if (hasIndex) writer.sizeWord(writer.position + 8 + body.length);
      put(...body, ...(hasIndex ? [1, 0, 0] : []));
      assert.equal(asText(sourceOf(writer.bytes())), '777:50:3\n 2: 50\n');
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

  it('survives damage to names, values and traces', () => {
    for (const bytes of [Buffer.from(INSTRUMENTED), written(writeIndexedProfile, merged(sourceOf(INSTRUMENTED)), 13)]) {
      assertSurvivesDamage(bytes, (source) => written(writeIndexedProfile, merged(source), 13), 600);
    }
  });
});
