import assert from 'node:assert/strict';
import fs from 'node:fs';
import { binlens, llvm } from '../../support/commands';
import { build, built, SIGN_C, SIGN_COUNTS } from '../../support/coverage';
import { Server } from '../../support/lsp';
import { LLVM, needs } from '../../support/requirements';
import { scratch, writeFiles } from '../../support/scratch';
import { becomes } from '../../support/wait';

const WORK_H = (linkage) => `${linkage} int work(int n) {
  volatile int s = 0;
  for (int i = 0; i < n; i++)
    s += i;
  return s;
}
`;
const RUN_ONCE = '$CC -g a.c -o a; run a.profraw ./a';
const MOVED_COUNTS = Object.fromEntries(Object.entries(SIGN_COUNTS).map(([line, count]) => [+line + 2, count]));

const lcovOf = (cwd) => binlens('cov', ['export', '-format=lcov', '.'], { cwd });
const noticesOf = async (server) =>
  (await server.request('binlens/artifacts')).problems.map(({ message }) => message).join('\n');
const programOf = async (server, name) =>
  (await server.request('binlens/hotSpots')).programs.find((each) => each.name === name);
const iterationsOf = ({ loops }) => loops.map(({ details }) => /Iterations \| (\S+)/.exec(details)[1]);

describe('one workspace', () => {
  needs(...LLVM, 'g++');
  afterEach(Server.stopAll);

  describe('profiles that may include each other', () => {
    /** Each run is `NAME CALLS_WITH_TRUE CALLS_WITH_FALSE`. Line 4 counts the first, and line 5 the second. */
    const SOURCE = `#include <stdlib.h>
int f(int x) {
  if (x)
    return 1;
  return 0;
}
int main(int argc, char **argv) {
  for (int i = 0; i < atoi(argv[1]) + atoi(argv[2]); i++) f(i < atoi(argv[1]));
}
`;
    const cases = [
      ['two merged ones, the smaller with a line of its own', 'merged unit 1 0; merged system 0 5', [1, 5], undefined],
      [
        'a merged one with a line that the raw ones lack',
        'merged old 1 0; raw new 0 5',
        [1, 5],
        /old.profdata: it is added to the raw/,
      ],
      [
        'a merge beside its raw one',
        'raw a 1 2; merged all 1 2',
        [1, 2],
        /all.profdata: left out.*all its counts are in the raw profiles/,
      ],
      [
        'an older merge that has more than the raw one',
        'merged all 2 3; raw a 1 2',
        [2, 3],
        /a.profraw: left out.*all its counts are in all.profdata/,
      ],
      [
        'a merge beside its merged parts',
        'merged x 1 0; merged y 0 5; merge x.profdata y.profdata -o all.profdata',
        [1, 5],
        /x.profdata: left out.*in all.profdata/,
      ],
    ];
    for (const [name, script, [taken, other], notice] of cases) {
      it(`counts ${name}, and both faces say what they left out`, async () => {
        const folder = built(
          { 'a.c': SOURCE },
          `merge() { llvm-profdata-22 merge "$@"; }; raw() { run $1.profraw ./a $2 $3; }
          merged() { raw part $2 $3; merge part.profraw -o $1.profdata; rm part.profraw; }
          $CC a.c -o a; ${script}`,
        );
        const server = await Server.start(folder);
        const counts = await server.counts('a.c');
        assert.deepEqual([counts[4], counts[5]], [taken, other]);
        const { stdout, stderr } = lcovOf(folder);
        assert.match(stdout, new RegExp(`^DA:4,${taken}\nDA:5,${other}$`, 'm'));
        for (const said of [stderr, await noticesOf(server)]) assert.match(said, notice ?? /^$/);
      });
    }

    it('keeps a profile whose counters are included, but not its MC/DC vectors', async () => {
      const source = `int main(int n, char **v) {
  int hits = 0;
  for (int i = 1; i < n; i++) hits += (v[i][0] == '1' || v[i][1] == '1') && v[i][2] == '1';
  return 0;
}
`;
      const merged = (name, args) => `run r ./a ${args}; llvm-profdata-22 merge r -o ${name}.profdata; rm r`;
      const folder = built(
        { 'a.c': source },
        `$CC -fcoverage-mcdc a.c -o a; ${merged('x', '101 010')}; ${merged('y', '100 011')}`,
      );
      assert.equal((await (await Server.start(folder)).counts('a.c'))[2], 2);
    });

    it('keeps a tracefile whose lines are included, but not its branches, and names one that is left out', async () => {
      const tracefile = (lines, taken, other) =>
        `SF:a.c\nBRDA:2,0,0,${taken}\nBRDA:2,0,1,${other}\nDA:2,${lines}\nend_of_record\n`;
      const folder = scratch({
        'a.c': SIGN_C,
        'x.info': tracefile(5, 5, 0),
        'y.info': tracefile(1, 0, 1),
        'z.info': tracefile(2, 2, 0),
      });
      const server = await Server.start(folder);
      assert.deepEqual(await server.counts('a.c'), { 2: 6 });
      for (const said of [lcovOf(folder).stderr, await noticesOf(server)])
        assert.match(said, /^[^\n]*z.info: left out.*x.info.\s*$/);
    });
  });

  describe('heat', () => {
    for (const buildId of ['sha1', 'none']) {
      it(`keeps a library's copy of an inline function apart from the program's, with build ID ${buildId}`, async () => {
        const flags = `-g -fvisibility=hidden -Wl,--build-id=${buildId}`;
        const cwd = built(
          {
            'w.h': WORK_H('inline'),
            'l.cpp': '#include "w.h"\n__attribute__((visibility("default"))) int lib() { return work(100000); }\n',
            'a.cpp': '#include "w.h"\nint lib();\nint main() { work(10); lib(); }\n',
          },
          `$CXX ${flags} -shared -fPIC l.cpp -o libl.so; $CXX ${flags} a.cpp ./libl.so -o a; run a.profraw ./a`,
        );
        const server = await Server.start(cwd);
        for (const [binary, iterations] of [
          ['a', 10],
          ['libl.so', 100_000],
        ]) {
          assert.deepEqual(iterationsOf(await programOf(server, binary)), [iterations.toLocaleString('en')]);
          const { loops } = JSON.parse(binlens('hot', ['--json', binary, 'a.profraw'], { cwd }).stdout);
          assert.equal(loops[0].iterations, iterations);
        }
      });
    }

    it('gives every row a key of its own', async () => {
      const files = {
        'w.h': WORK_H('static'),
        'b.c': '#include "w.h"\nint other(void) { return work(50000); }\n',
        'a.c': '#include "w.h"\nint other(void);\nint main(void) { work(60000); other(); }\n',
      };
      const { functions } = await programOf(
        await Server.start(built(files, '$CC -g a.c b.c -o a; run a.profraw ./a')),
        'a',
      );
      const keys = functions.filter(({ label }) => label.endsWith('work')).map(({ key }) => key);
      assert.deepEqual([keys.length, new Set(keys).size], [2, 2]);
    });
  });

  describe('a header under two paths', () => {
    const LINKS = {
      'a symbolic link': 'mkdir include; ln -s ../src/w.h include/w.h',
      'a hard link': 'mkdir include; ln src/w.h include/w.h',
      'a linked folder': 'ln -s src include',
    };
    const FILES = {
      'src/w.h': WORK_H('static inline'),
      'src/lib.c': '#include "w.h"\nint inside(void) { return work(30000); }\n',
      'main.c': '#include <w.h>\nint inside(void);\nint main(void) { inside(); work(20000); }\n',
    };
    for (const [how, link] of Object.entries(LINKS)) {
      for (const compiler of ['$CC -g', 'gcc --coverage']) {
        it(`is one file through ${how}, with ${compiler}`, async () => {
          const cwd = built(FILES, `${link}; ${compiler} -Iinclude src/lib.c main.c -o a; run a.profraw ./a`);
          const server = await Server.start(cwd);
          for (const file of ['src/w.h', 'include/w.h']) assert.equal((await server.counts(file))[2], 2, file);
          assert.deepEqual(lcovOf(cwd).stdout.match(/^SF:.*w\.h$/gm).length, 1);
          const [{ loops }] = (await server.request('binlens/hotSpots')).programs;
          assert.deepEqual(iterationsOf({ loops }), ['50,000']);
        });
      }
    }

    it('is not confused with a new file that has taken its inode', async () => {
      const folder = built({ 'a.c': SIGN_C }, RUN_ONCE);
      const server = await Server.start(folder);
      await server.counts('a.c');
      fs.renameSync(`${folder}/a.c`, `${folder}/b.c`);
      assert.equal(await server.counts('b.c'), null);
    });
  });

  describe('a change that keeps the name', () => {
    it('is seen where a plain binary is overwritten by a coverage build, also in a large workspace', async () => {
      const others = Object.fromEntries(Array.from({ length: 400 }, (_, i) => [`d${i}/notes`, 'text']));
      const folder = built(
        { 'a.c': SIGN_C, ...others },
        "mkdir bin runs; clang-22 a.c -o bin/a; touch -d '1 hour ago' a.c bin/a bin",
      );
      const server = await Server.start(folder);
      assert.equal(await server.counts('a.c'), null);
      build(folder, `$CC a.c -o ${scratch()}/new; cp "$_" bin/a; run runs/a.profraw bin/a`);
      await becomes(() => server.counts('a.c'), SIGN_COUNTS);
    });

    it('is seen under a fixed size and modification time', async () => {
      const fixTime = 'touch -d 2020-01-01 a.profraw';
      const folder = built({ 'a.c': SIGN_C }, `${RUN_ONCE}; ${fixTime}`);
      const server = await Server.start(folder);
      assert.equal((await server.counts('a.c'))[3], 0);
      build(folder, `run a.profraw ./a x; ${fixTime}`);
      await becomes(async () => (await server.counts('a.c'))[3], 1);
    });

    it('is seen in a debug file that a frame was resolved without', async () => {
      const folder = built({ 'a.c': SIGN_C }, 'clang-22 -g -gsplit-dwarf -c a.c; clang-22 a.o -o a; mv a.dwo kept');
      const [, offset] = /0*(\w+) T sign/.exec(llvm('nm', [`${folder}/a`]).stdout);
      const server = await Server.start(folder);
      await server.edit('untitled:log', `#0 0x${offset} (/ci/a+0x${offset})`);
      assert.match(await server.hover('untitled:log', 1, 5), /Warning.*a\.dwo/);
      build(folder, 'cp kept a.dwo');
      await server.filesChanged('a.dwo');
      assert.doesNotMatch(await server.hover('untitled:log', 1, 5), /Warning/);
    });
  });

  describe('the text that was built', () => {
    const DISTURBANCES = {
      'a change of an unrelated setting': (server) => configure(server, { hot: { threshold: 2 } }),
      'a change of the search': (server) => configure(server, { coverage: { exclude: ['other'] } }),
      'a reload': (server) => server.request('binlens/reload'),
      'a look at a hundred other files': async (server) => {
        for (let i = 0; i < 100; i++) assert.ok(await server.coverage(`${i}.h`));
      },
    };
    const configure = (server, settings) =>
      server.notify('workspace/didChangeConfiguration', { settings: { binlens: settings } });
    const headers = Array.from({ length: 100 }, (_, i) => [`${i}.h`, `int f${i}(void) { return 0; }\n`]);

    for (const [name, disturb] of Object.entries(DISTURBANCES)) {
      it(`outlives ${name}`, async () => {
        const includes = headers.map(([header]) => `-include ${header}`).join(' ');
        const folder = built(
          { 'a.c': SIGN_C, ...Object.fromEntries(headers) },
          `$CC ${includes} a.c -o a; run a.profraw ./a`,
        );
        const server = await Server.start(folder);
        await server.coverage('a.c');
        build(folder, "sed -i '1i // one\\n// two' a.c");
        await disturb(server);
        assert.deepEqual(await server.counts('a.c'), MOVED_COUNTS);
      });
    }

    it('is shared by coverage and heat for a header under two paths, without a checksum', async () => {
      const files = {
        'src/w.h': WORK_H('static inline'),
        'lib.c': '#include "src/w.h"\nint inside(void) { return work(30000); }\n',
        'main.c': '#include "include/w.h"\nint inside(void);\nint main(void) { inside(); work(20000); }\n',
      };
      const folder = built(files, 'ln -s src include; $CC -gdwarf-4 main.c lib.c -o a; run a.profraw ./a');
      const server = await Server.start(folder);
      await server.coverage('src/w.h');
      for (const added of [1, 2]) {
        build(folder, "sed -i '1i // one' src/w.h; touch -d '+1 second' src/w.h");
        const [loop] = (await programOf(server, 'a')).loops;
        assert.deepEqual(
          [loop.location.position.line, (await server.counts('src/w.h'))[4 + added]],
          [2 + added, 50_000],
        );
      }
    });

    it('is not taken to be an earlier text, where another was built unseen', async () => {
      const folder = built({ 'a.c': SIGN_C }, '$CC a.c -o a; run a.profraw ./a');
      const server = await Server.start(folder);
      await server.coverage('a.c');
      build(
        folder,
        "sed -i '1i // one' a.c; $CC a.c -o a; run a.profraw ./a; sed -i '1i // two' a.c; touch -d '+1 second' a.c",
      );
      await server.filesChanged('a');
      assert.equal((await server.coverage('a.c')).aligned, false);
    });

    describe('of a macro', () => {
      const FILES = {
        'm.h': '#define TWICE(x) ((x) * 2)\n',
        'a.c': '#include "m.h"\nint main(int c, char **v) {\n  return TWICE(c) - 2;\n}\n',
      };
      const edit = (folder) => writeFiles(folder, { 'm.h': `#define UNUSED abort()\n${FILES['m.h']}` });

      it('is what its hover shows after an edit', async () => {
        const server = await Server.start(built(FILES, RUN_ONCE));
        const before = await server.hover('a.c', 3, 11);
        assert.match(before, /1× +#define TWICE/);
        edit(server.folders[0]);
        assert.equal(await server.hover('a.c', 3, 11), before);
      });

      it('is said to be unknown where the header changed before it was read', async () => {
        const folder = built(FILES, RUN_ONCE);
        edit(folder);
        const hover = await (await Server.start(folder)).hover('a.c', 3, 11);
        assert.match(hover, /`m.h` has changed since the build/);
        assert.doesNotMatch(hover, /UNUSED/);
      });
    });

    it("is what a frame's hover quotes, which otherwise says that the file has changed", async () => {
      const folder = built({ 'a.c': SIGN_C }, 'clang-22 -g a.c -o a');
      const [, offset] = /0*(\w+) T sign/.exec(llvm('nm', [`${folder}/a`]).stdout);
      const hoverOf = async (server) => {
        await server.edit('untitled:log', `#0 0x${offset} (/ci/a+0x${offset})`);
        return server.hover('untitled:log', 1, 5);
      };
      const server = await Server.start(folder);
      assert.doesNotMatch(await hoverOf(server), /has changed/);
      build(folder, "sed -i '1i int other;' a.c");
      assert.match(await hoverOf(server), /int sign\(int v\)[^]*`a.c` has changed since the build/);
      const fresh = await hoverOf(await Server.start(folder));
      assert.match(fresh, /`a.c` has changed since the build/);
      assert.doesNotMatch(fresh, /int other/);
    });
  });
});
