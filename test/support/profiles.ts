import fs from 'node:fs';
import { ByteWriter } from '../../server/src/engine/bytes/writer';
import { FIXTURES, shell } from './commands';
import { scratch } from './scratch';

/** A new folder with `shapes.cpp`, the program `app` built from it, and its runs `1.profraw` and `2.profraw`. */
export function profiledProgram(flags, compiler = 'clang++-22') {
  const folder = scratch({ 'shapes.cpp': fs.readFileSync(`${FIXTURES}/profiles/shapes.cpp`) });
  shell(
    folder,
    `${compiler} ${flags} -fno-rtti -fno-exceptions -nostdlib++ --ld-path=ld.lld-22 -Wl,--build-id shapes.cpp -o app
    LLVM_PROFILE_FILE=1.profraw ./app; LLVM_PROFILE_FILE=2.profraw ./app more`,
  );
  return folder;
}

/** A text profile from `[name, hash, counters]` rows. */
export const textProfile = (header, ...functions) =>
  header +
  functions.map(([name, hash, counters]) => [name, hash, counters.length, ...counters, '\n'].join('\n')).join('');

export const SAMPLES = {
  'lines.prof': `main:9000:3
 1: 40
 2.1: 2500 _Z4nexti:900 twice:1600
 7: 0
 5: _Z4nexti:3000
  0: 1500
  1.2: leaf:700
   0: 700 far away:5
 5: twice:20
  0: 20
_Z4nexti:3000:900
 0: 900
 1: 2100
leaf:1:1
 0: 1
`,
  'probes.prof': `main:500:1
 1: 100
 2: 200 leaf:200
 3: leaf:200
  1: 200
  !CFGChecksum: 77
  !Attributes: 2
 !CFGChecksum: 18446744073709551000
`,
  'contexts.prof': `[main]:300:1
 1: 100
 2.1: 200 work:150 other:50
[main:2.1 @ work]:900:150
 0: 150
 3: 750 leaf:750
 !Attributes: 1
[main:2.1 @ work:3 @ leaf]:750:750
 0: 750
[outside:4 @ work]:300:9
 0: 9
`,
};

/** In GCC's AutoFDO format. */
export function gccSampleProfile() {
  const writer = new ByteWriter().string('adcg*704').u32(0);
  writer.u32(0xaa000000).u32(0).u32(2).u32(2).string('main\0\0\0\0').u32(1).string('f\0\0\0');
  writer.u32(0xac000000).u32(0).u32(1).u64(3n).u32(0).u32(1).u32(1);
  writer.u32(0x20001).u32(1).u64(50n).u32(7).u64(1n).u64(9n);
  return writer.u32(0x40000).u32(1).u32(1).u32(0).u32(0x10000).u32(0).u64(8n).bytes();
}

/** In the compact form of LLVM 16 and earlier. */
export function compactSampleProfile(hasIndex) {
  const writer = new ByteWriter();
  const put = (...numbers) => numbers.forEach((number) => writer.uleb(BigInt(number)));
  const body = [3, 0, 50, 1, 2, 0, 50, 0, 0];
  put(0x5350524f46343202n, 103, 50, 50, 3, 1, 1, 0, 1, 777);
  if (hasIndex) writer.sizeWord(writer.position + 8 + body.length);
  put(...body, ...(hasIndex ? [1, 0, 0] : []));
  return writer.bytes();
}
