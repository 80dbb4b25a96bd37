import assert from 'node:assert/strict';
import fs from 'node:fs';
import { MemorySource } from '../../../server/src/engine/bytes/source';
import { Archive } from '../../../server/src/engine/formats/archive/archive';
import { disk } from '../../../server/src/host/disk';
import { examineMember } from '../../support/archives';
import { assertSameAsLlvm, shell } from '../../support/commands';
import { LLVM, needs } from '../../support/requirements';
import { scratch } from '../../support/scratch';

describe('a Rust library', () => {
  needs(...LLVM, 'rustc-web');
  const examine = (bytes) => {
    const archive = new Archive(new MemorySource('libr.rlib', bytes), disk);
    return archive.members.map((member) => ({ member, ...examineMember(archive, member) }));
  };

  for (const [format, flags] of Object.entries({ elf: '', bitcode: '-C linker-plugin-lto -C opt-level=1' })) {
    it(`with ${format} members has its metadata labelled, and a damaged member fails alone`, () => {
      const cwd = scratch({ 'r.rs': '#[inline(never)] pub fn twice(v: u32) -> u32 { v.wrapping_mul(2) }' });
      shell(cwd, `rustc --crate-type=rlib ${flags} r.rs`);
      const bytes = fs.readFileSync(`${cwd}/libr.rlib`);
      const members = examine(bytes);
      const code = members.at(-1);
      assert.deepEqual([members[0].member.name, members[0].role], ['lib.rmeta', 'rust-metadata']);
      assert.deepEqual([code.role, code.object.format], ['object', format]);
      assert.match(assertSameAsLlvm('nm', ['libr.rlib'], { cwd }), / T .*twice/);

      const damaged = examine(bytes.fill(0xff, code.member.offset + 8, code.member.offset + 64));
      assert.deepEqual([damaged[0].role, damaged.at(-1).role], ['rust-metadata', 'unreadable']);
      assert.ok(damaged.at(-1).problem.message.startsWith(`libr.rlib(${code.member.name}): `));
    });
  }
});
