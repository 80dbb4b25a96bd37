import assert from 'node:assert/strict';
import fs from 'node:fs';
import { binlens, FIXTURES, shell } from './commands';
import { scratch } from './scratch';

export const RECORDS = fs.readFileSync(`${FIXTURES}/layout/records.cpp`, 'utf8');

/** Line numbers in tests count from this text's first line. */
const PROGRAM = `struct Rec { char tag; double v; short n; };
struct Holder { int count; struct Rec *next; struct Rec first; };
enum Colour { Red = 1, Blue = -2 };
typedef struct Rec *RecPointer;
// The variable rec is defined below.
struct Rec rec;
static struct Holder holder = {1};
int table[100] = {1};
enum Colour colour;
int helper(int);
static inline __attribute__((always_inline)) int twice(int value) {
  return helper(value) * 2;
}
static __attribute__((noinline)) int count(RecPointer from, char tag) {
  return from->tag == tag ? holder.count++ : table[tag];
}
int main(void) {
  return twice(count(&rec, colour)) + 1;
}
`;

const BUILD = `
  cc() { clang-22 --target=x86_64-pc-windows-msvc -g -gcodeview -w -c -fdebug-compilation-dir='C:\\build\\app' -o "\${1%.*}.obj" "$@"; }
  cc app.c; cc helper.c
  cc records.cpp -fno-rtti -fstandalone-debug
  link() { lld-link-22 /debug /nodefaultlib /subsystem:console /pdbsourcepath:'C:\\build\\app' "$@"; }
  link /entry:main /natvis:app.natvis app.obj helper.obj /out:app.exe
  link /dll /noentry /force:unresolved records.obj /out:records.dll`;

let built;

/** A new folder with `app.exe` and `records.dll`, their PDBs, objects and sources. The PDBs name a folder on Windows. */
export function windowsBuild() {
  if (!built) {
    built = scratch({
      'app.c': PROGRAM,
      'helper.c': 'int _fltused;\nint helper(int value) { return value; }\n',
      'app.natvis': '<AutoVisualizer/>\n',
      'records.cpp': RECORDS,
    });
    shell(built, BUILD);
  }
  const folder = scratch();
  fs.cpSync(built, folder, { recursive: true });
  return folder;
}

/** What `binlens layout --json` says, by name. */
export function layoutsOf(cwd, ...args) {
  const { status, stdout, stderr } = binlens('layout', ['--json', '--all', ...args], { cwd });
  assert.equal(status, 0, stderr);
  return Object.fromEntries(JSON.parse(stdout).map((layout) => [layout.name, layout]));
}

/** The RVA of a public symbol, as LLVM reads it. */
export function rvaOf(cwd, pdb, name) {
  const dump = shell(cwd, `llvm-pdbutil-22 dump -publics -section-headers ${pdb}`);
  const [, segment, offset] = new RegExp(`\`${name}\`\\n.*addr = (\\d+):(\\d+)`).exec(dump);
  const starts = [...dump.matchAll(/(\w+) virtual address/g)].map(([, digits]) => parseInt(digits, 16));
  return starts[segment - 1] + Number(offset);
}

export const hex8 = (value) => `0x${value.toString(16).padStart(8, '0')}`;

/** Writes a copy of a PDB with the start of one stream overwritten. LLVM says where that is. */
export function damageStream(pdb, stream, copy) {
  const dump = shell('.', `llvm-pdbutil-22 dump -summary -streams -stream-blocks "${pdb}"`);
  const [, block] = new RegExp(`Stream +${stream} .*\\n +Blocks: \\[(\\d+)`).exec(dump);
  const start = block * /Block Size: (\d+)/.exec(dump)[1];
  fs.writeFileSync(copy, fs.readFileSync(pdb).fill(0xee, start, start + 1024));
}
