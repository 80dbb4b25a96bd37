import assert from 'node:assert/strict';
import { shell } from '../../support/commands';
import { layoutsOf, RECORDS } from '../../support/layouts';
import { needs } from '../../support/requirements';
import { scratch } from '../../support/scratch';

const LINUX = 'x86_64-linux-gnu';
const WINDOWS = 'x86_64-pc-windows-msvc';
const SCALARS = ['char', 'short', 'int', 'double', 'long long', 'void *'];

/** Classes that inherit from one another in every way, the same for a seed. */
function hierarchy(seed, count) {
  const random = (limit) => Math.floor(((seed = (Math.imul(seed, 1664525) + 1013904223) >>> 0) / 2 ** 32) * limit);
  const classes = Array.from({ length: count }, (_, n) => {
    // Small families keep the classes small.
    const older = n % 8;
    const bases = [...new Set(Array.from({ length: older && random(4) }, () => n - 1 - random(older)))];
    const heritage = bases.map((base) => `${random(2) ? 'virtual ' : ''}C${base}`).join(', ');
    const members = Array.from({ length: random(4) }, (_, at) =>
      random(5) ? `${SCALARS[random(6)]} m${at};` : `${SCALARS[random(3)]} m${at} : ${1 + random(7)};`,
    );
    const methods = [`virtual void f${n}() {}`, `virtual ~C${n}() {}`, `C${n}() {}`].filter(() => random(3) === 0);
    return `struct C${n}${heritage && ` : ${heritage}`} { ${[...members, ...methods].join(' ')} } c${n};\n`;
  });
  return classes.join('');
}

/** Clang's own account of each class: its size, and the place of each member and base, through the bases. */
function clangLayouts(cwd, target) {
  const dump = shell(
    cwd,
    `clang-22 --target=${target} -w -S -emit-llvm -o unused.ll -Xclang -fdump-record-layouts a.cpp`,
  );
  const layouts = {};
  for (const [, name, body, size] of dump.matchAll(
    /^ +0 \| \w+ ([\w:]+)(?: \(empty\))?\n([^]*?) +\| \[sizeof=(\d+)/gm,
  )) {
    const places = [];
    let memberDepth = Infinity;
    for (const [, offset, first, last, indent, text] of body.matchAll(/^ *(\d+)(?::(\d+)-(\d+))? \| ( +)(.*)$/gm)) {
      if (indent.length > memberDepth) continue;
      const base = /(\S+) \((?:primary )?((?:virtual )?base)\)/.exec(text);
      const member = !base && !text.startsWith('(') && /(\w*)$/.exec(text.replace(' (empty)', ''))[1];
      memberDepth = member ? indent.length : Infinity;
      if (base) places.push(`${offset} ${base[2]} ${base[1]}`);
      else if (member) places.push(`${offset}${first ? `:${first}+${last - first + 1}` : ''} ${member}`);
      else if (target.includes('msvc')) places.push(...microsoftPointer(offset, text));
    }
    layouts[name] = { size: Number(size), places: places.sort() };
  }
  return layouts;
}

function microsoftPointer(offset, text) {
  const kinds = { 'vftable pointer': 'vptr', 'vbtable pointer': 'vbptr', vtordisp: 'vtordisp' };
  return Object.entries(kinds).flatMap(([words, kind]) => (text.includes(words) ? `${offset} ${kind}` : []));
}

function placesOf({ parts }, target) {
  const places = [];
  let memberDepth = Infinity;
  for (const { kind, depth, offset, bitOffset, bitSize, name, type } of parts) {
    if (depth > memberDepth) continue;
    memberDepth = name ? depth : Infinity;
    if (kind.endsWith('base')) places.push(`${offset} ${kind} ${type}`);
    else if (name) places.push(`${offset}${bitSize ? `:${bitOffset}+${bitSize}` : ''} ${name}`);
    else if (kind.startsWith('v') && target.includes('msvc')) places.push(`${offset} ${kind}`);
  }
  return places.sort();
}

function check(source, target, build, file = 'a.o') {
  const cwd = scratch({ 'a.cpp': source });
  shell(cwd, build);
  const expected = clangLayouts(cwd, target);
  const actual = layoutsOf(cwd, file);
  assert.ok(Object.keys(expected).length > 35);
  for (const [name, layout] of Object.entries(expected)) {
    const ours = actual[name];
    assert.ok(ours, `${name} is missing`);
    assert.deepEqual({ name, size: ours.size, places: placesOf(ours, target) }, { name, ...layout });
    assert.deepEqual([name, ours.caveats], [name, []]);
  }
}

const clang = (target, flags) => `clang-22 --target=${target} -w -g -fstandalone-debug ${flags} -c a.cpp -o a.o`;

describe("layouts, beside the compiler's own", () => {
  needs('clang-22', 'lld-22', 'g++');
  const source = RECORDS + hierarchy(Number(process.env.LAYOUT_SEED ?? 1), 160);

  for (const [target, flags] of [
    [LINUX, '-gdwarf-5'],
    [LINUX, '-gdwarf-2'],
    [LINUX, '-gdwarf-4 -fdebug-types-section'],
    [LINUX, '-gsplit-dwarf'],
    ['i386-linux-gnu', ''],
    ['powerpc64-linux-gnu', '-gdwarf-4'],
    ['arm64-apple-macos13', ''],
    ['wasm32', ''],
    [WINDOWS, '-gcodeview'],
    ['i686-pc-windows-msvc', '-gcodeview'],
    ['x86_64-w64-windows-gnu', '-gcodeview'],
  ]) {
    it(`${target} ${flags}`, () => check(source, target, clang(target, flags)));
  }

  it('a PDB, and its image', () => {
    const link = 'lld-link-22 /debug /dll /noentry /force:unresolved /nodefaultlib a.o /out:a.dll 2>/dev/null';
    for (const file of ['a.pdb', 'a.dll']) check(source, WINDOWS, `${clang(WINDOWS, '-gcodeview')}; ${link}`, file);
  });

  it("GCC's DWARF", function () {
    if (process.arch !== 'x64') this.skip();
    for (const flags of ['-gdwarf-5', '-gdwarf-3 -gstrict-dwarf', '-fdebug-types-section']) {
      check(source, LINUX, `g++ -w -g ${flags} -femit-class-debug-always -c a.cpp`);
    }
  });

  it('sizeof and the addresses of members, in a running program', () => {
    const members = {
      Diamond: ['north', 'south', 'diamond', 'root'],
      Deep: ['deep', 'north', 'i', 'south', 'root'],
      TwoLent: ['l', 'lent', 'two', 'also'],
      Both: ['v', 'l', 'r', 'b'],
      InTail: ['c', 'd'],
      Tagged: ['whole', 'high', 'point'],
    };
    const prints = Object.entries(members).map(([type, names]) => {
      const offsets = names.map((name) => `printf(" %d", int((char *)&o.${name} - (char *)&o));`);
      return `{ ${type} o; printf("%d", int(sizeof o)); ${offsets.join(' ')} printf("\\n"); }`;
    });
    const cwd = scratch({ 'a.cpp': `#include <stdio.h>\n${RECORDS}int main() { ${prints.join('\n')} }` });
    const expected = shell(cwd, 'g++ -g -w a.cpp && ./a.out');
    const layouts = layoutsOf(cwd, 'a.out');
    const actual = Object.entries(members).map(([type, names]) => {
      const { size, parts } = layouts[type];
      return `${size} ${names.map((name) => parts.find((part) => part.name === name).offset).join(' ')}\n`;
    });
    assert.equal(actual.join(''), expected);
  });
});
