import assert from 'node:assert/strict';
import fs from 'node:fs';
import { binlens, llvm } from '../support/commands';
import { built } from '../support/coverage';
import { LLVM, needs } from '../support/requirements';
import { writeFiles } from '../support/scratch';

const SOURCE = `int größe(int v) {
  if (v < 0)
    return -1;
  return 1;
}
int other(void) { return 2; }
int main(int n, char **v) { return größe(n) - 1; }
`;
const BUILD = `$CC -g 'é a.c' -o 'é app'; run 'é 1.profraw' './é app'; clang-22 -c 'é a.c' -o 'é a.o'
  llvm-profdata-22 merge *.profraw -o app.profdata; llvm-objcopy-22 -O ihex -j .text 'é a.o' text.hex`;

const HEXADECIMAL = /(?<=0x)[\da-f]+/g;
const withCrlf = (text) => text.replaceAll('\n', '\r\n');

/** Each differs from the clean text in one way, but for PowerShell's, which is how `>` writes a file there. */
const SAVED = {
  'with a byte-order mark': (text) => `\uFEFF${text}`,
  'by PowerShell': (text) => Buffer.from(`\uFEFF${withCrlf(text)}`, 'utf16le'),
  'in big-endian UTF-16': (text) => Buffer.from(`\uFEFF${text}`, 'utf16le').swap16(),
  'with CRLF': withCrlf,
  'with CR': (text) => text.replaceAll('\n', '\r'),
  'with trailing spaces': (text) => text.replaceAll('\n', '  \n'),
  'without a last line ending': (text) => text.trimEnd(),
  'with upper-case hex': (text) => text.replace(HEXADECIMAL, (hex) => hex.toUpperCase()).replaceAll('0x', '0X'),
  'in Latin-1': (text) => Buffer.from(text, 'latin1'),
};

/** The name under which each text is saved. */
const FILE = 'saved é.txt';
const utf8 = (bytes) => Buffer.from(bytes, 'latin1').toString();
const lines = (text) => text.split(/\r\n?|\n/).flatMap((line) => line.replace(/\xef\xbb\xbf/, '').trimEnd() || []);

let cwd;
let addresses;
const each = (line) => addresses.map((address) => `${line(address)}\n`).join('');
const listing = (file) => () => llvm('nm', [file], { cwd }).stdout;

/**
 * A kind has its clean `text`, and the `command` that reads it from `FILE` or from standard input. The result is what
 * the command prints, or what `read` makes of that. It must be LLVM's for the clean text, or else `expected`.
 * In Latin-1 a name is another name: then the command must say so, unless it `keepsNames` as the bytes that they are.
 */
const KINDS = {
  'a log': {
    text: () => `état: crashed\n${each((address) => `    #0 ${address} (/ci/é app+${address})`)}`,
    command: ['trace', FILE],
    read: (printed) => [...printed.matchAll(/=> (\S+) at /g)].map(([, name]) => utf8(name)),
    expected: ['größe', 'other', 'main'],
  },
  'an address list': { text: () => each((address) => address), command: ['addr2line', '-af', '-e', 'é app'] },
  'an address list with paths': { text: () => each((address) => `"é app" ${address}`), command: ['symbolizer'] },
  'a list of mangled names': { text: '_Z5otherv\n_Z1fi\n', command: ['cxxfilt'], read: lines },
  'a symbol list': {
    text: 'größe\nother # too\n',
    command: ['objcopy', `--localize-symbols=${FILE}`, 'é a.o', 'out.o'],
    read: listing('out.o'),
  },
  'a list of new names': {
    text: 'größe size\nother autre\n',
    command: ['objcopy', `--redefine-syms=${FILE}`, 'é a.o', 'out.o'],
    read: listing('out.o'),
  },
  'a list of functions to show': {
    text: 'allowlist_fun:größe\nallowlist_fun:main\n',
    command: ['cov', 'show', 'é app', '-instr-profile=app.profdata', `-name-allowlist=${FILE}`],
  },
  'a response file': { text: '-g\n"é a.o"\n', command: ['nm', `@${FILE}`] },
  'an MRI script': {
    text: 'create out.a\naddmod é a.o\nsave\nend\n',
    command: ['ar', '-M'],
    read: listing('out.a'),
  },
  'a list of profiles': {
    text: '2,é 1.profraw\napp.profdata\n',
    command: ['profdata', 'merge', '-text', '-f', FILE, '-o', '-'],
  },
  'a text profile': {
    text: 'main\n24\n1\n1\n\ngröße\n2748\n2\n7\n3\n',
    command: ['profdata', 'merge', '-text', FILE, '-o', '-'],
    keepsNames: true,
  },
  'a text sample profile': {
    text: 'größe:90:3\n 1: 50\n 2: 40 other:40\n',
    command: ['profdata', 'merge', '-sample', '-text', FILE, '-o', '-'],
    keepsNames: true,
  },
  'an lcov file': {
    text: () => `TN:\nSF:${cwd}/é a.c\nDA:1,7\nDA:3,0\nend_of_record\n`,
    command: ['cov', 'show', FILE],
    read: (printed) => printed.match(/^ *\d+\| *\d+/gm)?.map((row) => row.replaceAll(' ', '')),
    expected: ['1|7', '3|0'],
  },
  'Intel HEX': {
    text: () => fs.readFileSync(`${cwd}/text.hex`, 'latin1').replaceAll('\r', ''),
    command: ['objcopy', '-I', 'ihex', '-O', 'binary', FILE, '-'],
  },
  'the log configuration': {
    text: '{\n"verbosity_override": {"command": 2, "é": 1},\n"separator": " says "\n}\n',
    command: ['cxxfilt', 'x'],
    env: { BINLENS_LOG_CONFIG: FILE },
    read: (_, messages) => messages,
    expected: 'command says ["cxxfilt","x"]\n',
    isTalkative: true,
  },
  'a source file': {
    text: SOURCE,
    file: 'é a.c',
    command: ['cov', 'show', 'é app', '-instr-profile=app.profdata'],
    read: lines,
    keepsNames: true,
  },
};

function outcomeOf(program, { file = FILE, command: [tool, ...args], env, read, isTalkative }, saved) {
  for (const output of ['out.o', 'out.a']) fs.rmSync(`${cwd}/${output}`, { force: true });
  writeFiles(cwd, { 'é a.c': SOURCE, [file]: saved });
  const input = fs.openSync(`${cwd}/${file}`, 'r');
  const { status, stdout, stderr } = program(tool, args, { cwd, env, stdio: [input, 'pipe', 'pipe'] });
  fs.closeSync(input);
  return { status, messages: isTalkative ? '' : stderr, result: read ? read(stdout, stderr) : stdout };
}

describe('text as people save it', () => {
  needs(...LLVM);
  before(() => {
    cwd = built({ 'é a.c': SOURCE }, BUILD);
    const symbols = utf8(listing('é app')());
    // Inside each function, at an address that has a letter.
    addresses = ['größe', 'other', 'main'].map((name) => `0x${new RegExp(`0*(\\w+)0 T ${name}`).exec(symbols)[1]}a`);
  });

  for (const [name, kind] of Object.entries(KINDS)) {
    it(`reads ${name} in every form, or names the cause`, () => {
      const text = typeof kind.text === 'function' ? kind.text() : kind.text;
      const expected = kind.expected ?? outcomeOf(llvm, kind, text).result;
      assert.ok(expected.length > 0);
      for (const [form, save] of Object.entries(SAVED)) {
        if (Buffer.from(save(text)).equals(Buffer.from(text))) continue;
        const actual = outcomeOf(binlens, kind, save(text));
        const isLatin1 = form === 'in Latin-1';
        if (isLatin1 && /is not UTF-8/.test(actual.messages)) continue;
        const result = isLatin1 && kind.keepsNames ? JSON.parse(utf8(JSON.stringify(expected))) : expected;
        assert.deepEqual({ form, ...actual }, { form, status: 0, messages: '', result });
      }
    });
  }
});
