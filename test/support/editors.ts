import fs from 'node:fs';
import { FIXTURES, shell } from './commands';
import { TARGETS } from './objects';
import { scratch } from './scratch';

/** Names that would do harm if a page took them for markup, or a spreadsheet for formulas. */
export const ODD_NAMES = ['<img src=x onerror=document.body.remove()>', '=1+2', '@SUM(A1)', '+a,b', '-[Shape area]'];

const SOURCES = {
  'report.c': 'int report(int value) { return value; }\n',
  'x/u.c': 'int from_x(void) { return 1; }\nint twice = 1;\n',
  'y/u.c': 'int from_x(void);\nint from_y(void) { return from_x(); }\nint twice = 2;\n',
  'odd.s': ODD_NAMES.map((name) => `.globl "${name}"\n"${name}": ret\n`).join(''),
  'firmware.c': 'int boot = 7; int zero[64];\nvoid reset(void) { for (;;) zero[boot++ & 63]++; }\n',
  'firmware.ld': `ENTRY(reset)
    MEMORY { F : ORIGIN = 0x08000000, LENGTH = 64K  R : ORIGIN = 0x20000000, LENGTH = 32K }
    SECTIONS { .text : { *(.text*) } >F  /DISCARD/ : { *(.ARM.exidx*) } .data : { *(.data*) } >R AT>F
      .bss : { *(.bss*) } >R  .heap (NOLOAD) : { . = ORIGIN(R) + LENGTH(R); } >R }`,
  'report.def': 'LIBRARY report.dll\nEXPORTS\nreport\nby_number @7 NONAME\n',
  'model.obj': '# a cube\nv 0.0 0.0 1.0\nv 1.0 0.0 1.0\n',
  'script.so': '/* GNU ld script */\nGROUP ( libc.so.6 libc_nonshared.a )\n',
};

const BUILD = `
  cc() { clang-22 --target=$1 -g -fdebug-compilation-dir=. -O1 -fno-exceptions -c "\${@:2}"; }
  cc ${TARGETS.linux} -fPIC shapes.cpp report.c odd.s
  cc ${TARGETS.linux} -fPIC -DLATER shapes.cpp -o later.o
  cc ${TARGETS.linux} -emit-llvm shapes.cpp
  cc ${TARGETS.linux} x/u.c -o x/u.o; cc ${TARGETS.linux} y/u.c -o y/u.o
  ld.lld-22 -shared -Bsymbolic --build-id shapes.o -o libshapes.so
  cc ${TARGETS.windows} shapes.cpp -o shapes.obj
  llvm-dlltool-22 -m i386:x86-64 -d report.def -l report.lib
  lld-link-22 /dll /noentry /debug:symtab /export:start shapes.obj report.lib /out:shapes.dll
  cc ${TARGETS.macos} shapes.cpp -o arm64.o; cc x86_64-apple-macos13 shapes.cpp -o x86_64.o
  ld64.lld-22 -dylib -arch arm64 -platform_version macos 13 13 -undefined dynamic_lookup arm64.o -o shapes.dylib
  llvm-lipo-22 -create arm64.o x86_64.o -output universal.o
  cc ${TARGETS.wasm} shapes.cpp -o wasm.o
  wasm-ld-22 --no-entry --export=start --allow-undefined wasm.o -o shapes.wasm
  cc ${TARGETS.arm} firmware.c; ld.lld-22 -T firmware.ld firmware.o -o firmware.elf
  llvm-ar-22 qc three.a shapes.o x/u.o y/u.o`;

let built;

/** A new folder with a small file of each kind that the editors open. */
export function editorInputs() {
  if (!built) {
    built = scratch({ ...SOURCES, 'shapes.cpp': fs.readFileSync(`${FIXTURES}/editors/shapes.cpp`) });
    shell(built, BUILD);
  }
  const folder = scratch();
  fs.cpSync(built, folder, { recursive: true });
  return folder;
}

/** Asks a server what an editor's page would. A view is a name, or a `ViewName`. */
export function pageOf(server, target) {
  const ask = (name, params) => server.request(`binlens/editor/${name}`, { target, ...params });
  const named = (view) => (typeof view === 'string' ? { name: view } : view);
  const queryOf = (view, more) => ({ view: named(view), ...more });
  const page = {
    ask,
    page: () => ask('page'),
    view: (view) => ask('view', { view: named(view) }),
    tree: (view, path = []) => ask('tree', { view: named(view), path }),
    /** Each row as its cells by their columns' titles. */
    async rows(view, more = {}, start = 0) {
      const { columns } = await page.view(view);
      const { rows } = await ask('rows', { query: queryOf(view, more), start, count: 1000 });
      return rows.map(({ cells }) => Object.fromEntries(columns.map(({ title }, at) => [title, cells[at]])));
    },
    async facts(view = 'overview') {
      const { groups } = await page.view(view);
      return Object.fromEntries(groups.flatMap(({ facts }) => facts).map(({ name, value }) => [name, value]));
    },
    act: (view, action, position, more) =>
      ask('act', { action, rows: { query: queryOf(view, more), selection: [[position, position + 1]] } }),
    /** The view of a tab under the first symbol that a regular expression finds. */
    async symbolView(filter, label) {
      const { tabs } = await ask('detail', { query: queryOf('symbols', { filter, isRegex: true }), position: 0 });
      return tabs.find((tab) => tab.label === label).view;
    },
  };
  return page;
}
