import assert from 'node:assert/strict';
import { build, built, SIGN_C, SIGN_COUNTS } from '../../support/coverage';
import { Server } from '../../support/lsp';
import { LLVM, needs } from '../../support/requirements';
import { scratch, writeFiles } from '../../support/scratch';

const WHOLE = { start: { line: 0, character: 0 }, end: { line: 999, character: 0 } };

/** A server on one source file that has been built and run once. */
async function serverOn(name, text, flags = '', more = {}) {
  const compiler = { c: '$CC', cpp: '$CXX', rs: 'rustc -C instrument-coverage' }[name.split('.').at(-1)];
  return Server.start(
    built({ [name]: text, ...more.files }, `${compiler} ${flags} ${name} -o a; run a.profraw ./a`),
    more,
  );
}

function textOf(text, ranges) {
  const lines = text.replace(/^\uFEFF/, '').split(/\r?\n/);
  const offset = ({ line, character }) => lines.slice(0, line).reduce((sum, each) => sum + each.length + 1, character);
  return ranges.map(({ start, end }) => lines.join('\n').slice(offset(start), offset(end)));
}

describe('what a file shows', () => {
  needs(...LLVM);
  afterEach(Server.stopAll);

  it('tells covered, partly covered and uncovered lines apart', async () => {
    const { lines, uncovered, branches, functions, totals } = await (
      await serverOn('a.c', SIGN_C)
    ).coverage('a.c', { names: true });
    assert.deepEqual(
      lines.map(({ state }) => state),
      ['covered', 'partial', 'uncovered', 'covered', 'covered', 'partial'],
    );
    assert.deepEqual(textOf(SIGN_C, uncovered), ['return -1', '-4']);
    assert.deepEqual(
      branches.map(({ trueCount, falseCount }) => [trueCount, falseCount]),
      [
        [0, 1],
        [0, 1],
      ],
    );
    assert.deepEqual(
      functions.map(({ name, count }) => [name, count]),
      [
        ['sign', 1],
        ['main', 1],
      ],
    );
    assert.deepEqual(totals, {
      lines: { covered: 5, total: 6 },
      branches: { covered: 2, total: 4 },
      functions: { covered: 2, total: 2 },
    });
  });

  describe('after tabs and text beyond ASCII', () => {
    const source = (word) =>
      `int f(int v) { /* ${word} */ return v ? 10 : 11; }\nint main(void) {\n\tchar *s = "${word}";\treturn f(!s) ? 0 : 22;\n}\n`;
    const WIDE = source('ü𝄞 表');
    const LATIN = source('é\xa0ü déjà');
    const latin1 = (text) => Buffer.from(text, 'latin1');
    const mixed = Buffer.concat([Buffer.from(WIDE), latin1('// é\n')]);
    /** The bytes that are built, and the text that the editor makes of them. */
    const FORMS = {
      'UTF-8': [WIDE, WIDE],
      'a byte-order mark': [`\uFEFF${WIDE}`, WIDE],
      CRLF: [WIDE.replaceAll('\n', '\r\n'), WIDE.replaceAll('\n', '\r\n')],
      'Latin-1': [latin1(LATIN), LATIN],
      'Latin-1 opened as UTF-8': [latin1(LATIN), latin1(LATIN).toString()],
      'UTF-8 with a comment in Latin-1': [mixed, mixed.toString()],
      'Shift JIS': [latin1(source('\x83\x41\x8a\xbf \x83\x43')), source('ア漢 イ')],
    };

    for (const [form, [bytes, text]] of Object.entries(FORMS)) {
      it(`finds the characters in a source with ${form}`, async () => {
        const server = await serverOn('a.c', bytes, '-w -g');
        await server.edit('a.c', text, 'c');
        const { uncovered, branches, stale } = await server.coverage('a.c');
        assert.deepEqual(textOf(text, [...uncovered, ...branches.map(({ range }) => range)]), [
          '10',
          '22',
          'v',
          'f(!s)',
        ]);
        assert.equal(stale, false);
      });
    }

    it('places line coverage on a source in UTF-16, with its markers', async () => {
      const text = 'int größe(void) {\r\n  abort(); // LCOV_EXCL_LINE\r\n  return 1;\r\n}\r\n';
      const folder = scratch({ 'a.c': Buffer.from(`\uFEFF${text}`, 'utf16le') });
      writeFiles(folder, { 'lcov.info': 'SF:a.c\nDA:1,2\nDA:2,0\nDA:3,2\nend_of_record\n' });
      const server = await Server.start(folder);
      assert.deepEqual(await server.counts('a.c'), { 1: 2, 3: 2 });
      await server.edit('a.c', `\r\n${text}`, 'c');
      assert.deepEqual(await server.counts('a.c'), { 2: 2, 4: 2 });
    });
  });

  it('counts lines per instantiation before adding them', async () => {
    const text = `template <int N> int steps(int acc) {
  if constexpr (N == 0) {
    return acc;
  }
  acc += N;
  return acc;
}
int main() { return steps<0>(0) + steps<2>(-2); }
`;
    const server = await serverOn('t.cpp', text);
    const counts = await server.counts('t.cpp');
    assert.deepEqual([counts[1], counts[3], counts[5]], [2, 1, 1]);
    assert.match(
      await server.hover('t.cpp', 5),
      /ran once[^]*never in `int steps<0>\(int\)`\n- once in `int steps<2>\(int\)`/,
    );
  });

  it("gives a lambda's lines its own count", async () => {
    const text =
      'int main(int n, char **) {\n  auto idle = [n] {\n    return n;\n  };\n  auto busy = [] {\n    return 0;\n  };\n  return n > 1 ? idle() : busy() + busy();\n}\n';
    assert.deepEqual(await (await serverOn('l.cpp', text)).counts('l.cpp'), {
      1: 1,
      2: 1,
      3: 0,
      4: 0,
      5: 2,
      6: 2,
      7: 2,
      8: 1,
      9: 1,
    });
  });

  it("does not let one program's unused inline function spoil another's counts", async () => {
    const files = {
      'h.h': 'inline int f() {\n  // A comment.\n  return 0;\n}\n',
      'a.cpp': '#include "h.h"\nint main() {}\n',
      'b.cpp': '#include "h.h"\nint main() { return f(); }\n',
    };
    const server = await Server.start(built(files, 'for p in a b; do $CXX $p.cpp -o $p; run $p.profraw ./$p; done'));
    assert.deepEqual(await server.counts('h.h'), { 1: 1, 3: 1, 4: 1 });
  });

  it('shows a branch inside nested macros at its use', async () => {
    const text = `#include "m.h"
int main(void) {
  int a = 2, b = 3, c = 4;
  while (POS(a)) a--;
  while (MORE(b)) b--;
  while (BOTH(c)) c--;
  return a + b;
}
`;
    const files = { 'm.h': '#define POS(v) ((v) > 0)\n#define MORE(v) POS(v)\n#define BOTH(v) (v > 1 && POS(v))\n' };
    const server = await serverOn('m.c', text, '', { files });
    const { branches } = await server.coverage('m.c');
    const found = branches.map(({ range, trueCount, falseCount }) => [range.start.line + 1, trueCount, falseCount]);
    assert.deepEqual(found, [
      [4, 2, 1],
      [5, 3, 1],
      [6, 3, 1],
      [6, 3, 0],
    ]);
    assert.match(await server.hover('m.c', 6), /in `BOTH`: true 3 times, \*\*never false\*\*/);
  });

  it('clamps a negative count, marks it unreliable, and suggests atomic counters', async () => {
    const script = `$CC a.c -o a; run a.profraw ./a
      llvm-profdata-22 merge -text a.profraw -o - | sed '/^sign$/,/^$/{/Values/{n;s/.*/5/;n;s/.*/6/}}' > race.proftext; rm a.profraw`;
    const server = await Server.start(built({ 'a.c': SIGN_C }, script));
    const { lines } = await server.coverage('a.c');
    assert.deepEqual(lines[3], { line: 3, count: 0, state: 'uncovered', unreliable: true });
    assert.ok(lines.every(({ count }) => count <= 6));
    assert.match(await server.hover('a.c', 4), /unreliable.*-fprofile-update=atomic/);
  });

  it('offers hints, lenses and hovers, until coverage is hidden', async () => {
    const text = `// Doc.\nstatic int\nf(int v)\n{\n  return v == '\`' ? 1 : 0;\n}\n\nint main(void) {\n  for (int i = 0; i < 12345; i++)\n    f(i);\n}\n`;
    const server = await serverOn('a.c', text);
    const hints = await server.about('textDocument/inlayHint', 'a.c', { range: WHOLE });
    assert.deepEqual(
      hints.map(({ position, label }) => `${position.line + 1} ${label}`),
      ['4 12.3k×', '8 1×', '9 12.3k×', '10 12.3k×', '11 1×'],
    );
    const lenses = await server.about('textDocument/codeLens', 'a.c');
    assert.deepEqual(
      lenses.map(({ range, command }) => `${range.start.line + 1} ${command.title}`),
      ['2 called 12,345 times · 3 of 3 lines covered', '8 called once · 4 of 4 lines covered'],
    );
    assert.equal(
      await server.hover('a.c', 5),
      "**Coverage:** this line ran 12,345 times.\n\nBranches:\n- `` v == '`' ``: true once, false 12,344 times",
    );
    assert.equal(await server.hover('a.c', 1), undefined);

    await server.notify('binlens/coverageVisibility', { visible: false });
    assert.deepEqual(
      [await server.hover('a.c', 5), await server.about('textDocument/codeLens', 'a.c')],
      [undefined, []],
    );
  });

  it('follows the settings for hints and lenses', async () => {
    const server = await serverOn('a.c', SIGN_C, '', {
      settings: { coverage: { inlayHints: 'all', codeLens: false } },
    });
    assert.equal((await server.about('textDocument/inlayHint', 'a.c', { range: WHOLE })).length, 6);
    assert.deepEqual(await server.about('textDocument/codeLens', 'a.c'), []);
  });

  describe('after edits', () => {
    it('moves marks, turns edited lines neutral, and restores them on undo', async () => {
      const server = await serverOn('a.c', SIGN_C);
      const edited = `// one\n// two\n${SIGN_C.replace('return 1;', 'return 2;')}`;
      await server.edit('a.c', edited);
      const moved = { 3: 1, 4: 1, 5: 0, 7: 1, 8: 1 };
      assert.deepEqual(await server.counts('a.c'), moved);
      const { stale, aligned, editedLines, uncovered } = await server.coverage('a.c');
      assert.deepEqual({ stale, aligned, editedLines }, { stale: true, aligned: true, editedLines: [0, 1, 5] });
      assert.deepEqual(textOf(edited, uncovered), ['return -1', '-4']);

      writeFiles(server.folders[0], { 'a.c': edited });
      assert.deepEqual(await server.counts('a.c'), moved, 'after saving');
      await server.edit('a.c', SIGN_C);
      assert.deepEqual(await server.counts('a.c'), SIGN_COUNTS);
      assert.equal((await server.coverage('a.c')).stale, false);
    });

    const cases = [
      ['by MD5, whatever its time', '-g', "sed -i '1i // one' a.c; touch -d '-1 hour' a.c", true],
      ['not for a new time alone, where there is an MD5', '-g', "touch -d '+1 hour' a.c", false],
      ['not for other line endings alone', '-g', "sed -i 's/$/\\r/' a.c; touch -d '+1 hour' a.c", false],
      ['by time, without an MD5', '-gdwarf-4', "touch -d '+1 second' a.c", true],
    ];
    for (const [how, flags, change, stale] of cases) {
      it(`flags a file that changed before it was opened ${how}`, async () => {
        const server = await Server.start(
          built({ 'a.c': SIGN_C }, `$CC ${flags} a.c -o a; run a.profraw ./a; ${change}`),
        );
        const coverage = await server.coverage('a.c');
        assert.deepEqual([coverage.stale, coverage.aligned], [stale, !stale]);
      });
    }

    it('is fresh again after a rebuild', async () => {
      const server = await serverOn('a.c', SIGN_C, '-g');
      await server.coverage('a.c');
      build(server.folders[0], "sed -i '1i // one' a.c");
      assert.equal((await server.coverage('a.c')).stale, true);
      build(server.folders[0], '$CC -g a.c -o a; run a.profraw ./a');
      await server.filesChanged('a', 'a.profraw');
      const { stale, lines } = await server.coverage('a.c');
      assert.deepEqual([stale, lines[0].line], [false, 1]);
    });
  });

  describe('in Rust', () => {
    needs('rustc-web');

    it('lets instantiations that take opposite branches complete each other', async () => {
      const text = `fn width<T>(_: T) -> u8 {
    if std::mem::size_of::<T>() > 1 {
        2
    } else {
        1
    }
}
fn main() { assert_eq!(width(0u8) + width(0u32), 3); }
`;
      const { lines, totals } = await (await serverOn('g.rs', text)).coverage('g.rs');
      assert.deepEqual(totals.lines, { covered: 6, total: 6 });
      assert.deepEqual(
        lines.map(({ state }) => state),
        Array(6).fill('covered'),
      );
    });

    it('finds the characters after a byte-order mark and wide characters', async () => {
      const text = '\uFEFFfn main() { let s = "ü𝄞"; let _ = if s.is_empty() { 10 } else { 11 }; }\n';
      assert.deepEqual(textOf(text, (await (await serverOn('g.rs', text)).coverage('g.rs')).uncovered), ['10']);
    });
  });
});
