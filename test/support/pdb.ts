import fs from 'node:fs';
import path from 'node:path';
import { MemorySource } from '../../server/src/engine/bytes/source';
import { ByteWriter } from '../../server/src/engine/bytes/writer';
import { writePdb } from '../../server/src/engine/formats/pdb/build';
import { Msf } from '../../server/src/engine/formats/pdb/msf';
import { MsfWriter } from '../../server/src/engine/formats/pdb/msf-writer';
import { pdbCodec } from '../../server/src/cli/pdbutil/yaml/schema';
import { parseYaml } from '../../server/src/cli/pdbutil/yaml/parse';
import { FIXTURES, shell } from './commands';
import { scratch } from './scratch';

export const RARE_YAML = path.join(FIXTURES, 'pdb/rare.yaml');
export const ARCHITECTURES = ['x86_64', 'i686', 'aarch64'];

let programs;

/** A folder with `ARCH.obj`, `ARCH.exe` and `ARCH.pdb` from program.cpp, and `rare.pdb`, all made by LLVM. */
export function windowsPrograms() {
  if (programs) return programs;
  programs = scratch({ 'program.cpp': fs.readFileSync(path.join(FIXTURES, 'pdb/program.cpp')) });
  shell(
    programs,
    `for arch in ${ARCHITECTURES.join(' ')}; do
      clang-22 --target=$arch-pc-windows-msvc -g -gcodeview -gcolumn-info -O1 -fno-rtti -fno-exceptions -c program.cpp -o $arch.obj
      lld-link-22 /debug /entry:start /nodefaultlib /subsystem:console $arch.obj /out:$arch.exe
    done
    llvm-pdbutil-22 yaml2pdb '${RARE_YAML}' -pdb rare.pdb`,
  );
  return programs;
}

export function pdbFromYaml(source) {
  const writer = new ByteWriter();
  writePdb(writer, pdbCodec(() => undefined).parse(parseYaml(source)), source.name);
  return writer.bytes();
}

/** The PDB again, after `edit` has changed the array of its streams. */
export function withStreams(bytes, edit) {
  const msf = new Msf(new MemorySource('original', bytes));
  const streams = Array.from(msf.streamSizes, (_, index) => Buffer.from(msf.stream(index).head(Infinity)));
  edit(streams);
  const [container, writer] = [new MsfWriter(512, 0), new ByteWriter()];
  for (const stream of streams) container.add(stream);
  container.writeTo(writer);
  return writer.bytes();
}
