import fs from 'node:fs';
import path from 'node:path';
import { FIXTURES, shell } from './commands';
import { ENCODINGS, mappingSections } from './profile-writer';
import { scratch } from './scratch';

export const COVERAGE = '-fprofile-instr-generate -fcoverage-mapping';

/** `sign` runs once and skips line 3. */
export const SIGN_C = `int sign(int v) {
  if (v < 0)
    return -1;
  return 1;
}
int main(int n, char **v) { return sign(n > 1 ? -4 : 4) * 0; }
`;
export const SIGN_COUNTS = { 1: 1, 2: 1, 3: 0, 4: 1, 5: 1, 6: 1 };

/** A new folder with the files, after `script` has run in it. The script has `$CC`, `$CXX` and `run PROFILE COMMAND`. */
export function built(files, script) {
  const folder = scratch(files);
  build(folder, script);
  return folder;
}

export function build(folder, script) {
  const env = { CC: `clang-22 ${COVERAGE}`, CXX: `clang++-22 -std=c++17 -w ${COVERAGE}` };
  return shell(folder, `run() { LLVM_PROFILE_FILE=$1 "\${@:2}"; }\n${script}`, env);
}

/** The sources in fixtures/coverage, by name. */
export function coverageSources() {
  const folder = path.join(FIXTURES, 'coverage');
  return Object.fromEntries(fs.readdirSync(folder).map((name) => [name, fs.readFileSync(path.join(folder, name))]));
}

const TRIPLES = ['x86_64', 'i386', 'powerpc64', 'powerpc'];
const SECTIONS = { units: '__llvm_covmap', functions: '__llvm_covfun', names: '__llvm_prf_names' };

/** A folder whose `a.o` maps the functions, given as `mappingSections` takes them, to `/src/a.c`. */
export function mappingObject(functions, version = 7, encoding = ENCODINGS[0]) {
  const parts = Object.entries(mappingSections('/src/a.c', functions, { version, encoding })).filter(
    ([, bytes]) => bytes.length > 0,
  );
  const assembly = parts.map(([part]) => `.section ${SECTIONS[part]}\n.p2align 3\n.incbin "${part}"\n`).join('');
  const triple = `${TRIPLES[ENCODINGS.indexOf(encoding)]}-linux-gnu`;
  return built(
    { ...Object.fromEntries(parts), 'a.s': assembly },
    `llvm-mc-22 -filetype=obj -triple=${triple} a.s -o a.o`,
  );
}
