import { createHash } from 'node:crypto';
import fs from 'node:fs';
import path from 'node:path';
import { FIXTURES, ROOT, shell } from '../support/commands';
import { MANGLED_NAMES } from '../support/mangled-names';
import { ENCODINGS, indexedProfile, mappingSections, rawProfile, SAMPLE } from '../support/profile-writer';
import { compactSampleProfile, gccSampleProfile, SAMPLES } from '../support/profiles';
import { LLVM } from '../support/requirements';
import { writeFiles } from '../support/scratch';
import { TRACE_CASES } from '../support/trace-cases';

export const PACKAGES = [...LLVM, 'g++', 'rustc-web', 'dwz', 'xz-utils'];
export const OUTPUT = path.join(ROOT, 'test-output/fuzz');

const SCRIPT = path.join(__dirname, 'build.sh');
const MAPPING_SECTIONS = { units: '__llvm_covmap', functions: '__llvm_covfun', names: '__llvm_prf_names' };

/** The folder of intact files. It is kept until a source changes, so that a seed means the same bytes from run to run. */
export function buildInputs() {
  const folder = path.join(OUTPUT, 'inputs');
  const written = writtenInputs();
  const sources = fs.readdirSync(FIXTURES, { recursive: true }).map((name) => path.join(FIXTURES, name));
  const hash = createHash('sha1').update(JSON.stringify(written));
  for (const file of [SCRIPT, ...sources.sort()]) if (fs.statSync(file).isFile()) hash.update(fs.readFileSync(file));
  const stamp = path.join(folder, hash.digest('hex'));
  if (fs.existsSync(stamp)) return folder;

  fs.rmSync(folder, { recursive: true, force: true });
  writeFiles(folder, written);
  shell(folder, 'bash "$SCRIPT"', { SCRIPT });
  fs.writeFileSync(stamp, '');
  return folder;
}

/** What no installed compiler writes. */
function writtenInputs() {
  const files = {
    'samples/lines.gcc': gccSampleProfile(),
    'samples/lines.compact': compactSampleProfile(true),
    'samples/loops.prof':
      'main:9000:1\n 1: 10\n 2: 900 nested:10\n 3: jumps:70\n  1: 70\nnested:5000:10\n 1: 50\n 2: 4000\n',
    'names/rare': MANGLED_NAMES.join('\n'),
    'old/big.profraw': rawProfile(SAMPLE, { encoding: ENCODINGS[3] }),
  };
  for (const [name, text] of Object.entries(SAMPLES)) files[`samples/${name}`] = text;
  for (const [index, text] of Object.values(TRACE_CASES).entries()) files[`logs/${index}.log`] = text.split('---')[0];
  for (const version of [4, 7, 8, 11]) files[`old/${version}.profraw`] = rawProfile(SAMPLE, { version });
  for (const version of [1, 3, 7, 12]) files[`old/${version}.profdata`] = indexedProfile(SAMPLE, version);
  for (const version of [1, 3, 4]) {
    const sections = Object.entries(mappingSections('/src/a.c', SAMPLE, { version }));
    files[`old/${version}.s`] = sections
      .filter(([, bytes]) => bytes.length > 0)
      .map(([part, bytes]) => `.section ${MAPPING_SECTIONS[part]}\n.p2align 3\n.byte ${bytes.join()}\n`)
      .join('');
  }
  return files;
}
