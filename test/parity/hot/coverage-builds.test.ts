import assert from 'node:assert/strict';
import fs from 'node:fs';
import { binlens, ROOT } from '../../support/commands';
import { build, built, COVERAGE } from '../../support/coverage';
import { countedLoops, hot, HOT_SOURCES, lineOf, named, statedLoops } from '../../support/hot';
import { LLVM, needs } from '../../support/requirements';

/** Each function's own instructions, by its mangled name, from callgrind's output. */
function callgrindCounts(file) {
  const counts = new Map();
  let name;
  let isCostOfCall = false;
  for (const line of fs.readFileSync(file, 'utf8').split('\n')) {
    if (line.startsWith('fn=')) name = line.slice(3).replace(/'\d+$/, '');
    else if (/^\d/.test(line) && !isCostOfCall) counts.set(name, (counts.get(name) ?? 0) + Number(line.split(' ')[1]));
    isCostOfCall = line.startsWith('calls=');
  }
  return counts;
}

/** The relative error of each function that callgrind puts above 1% of the instrumented code's work. */
function errorsAgainstCallgrind(folder, program) {
  const flags = '--tool=callgrind --demangle=no --compress-strings=no --compress-pos=no --callgrind-out-file=counts';
  build(folder, `run ${program}.profraw valgrind -q ${flags} ./${program}`);
  const expected = callgrindCounts(`${folder}/counts`);
  const { functions } = hot(folder, program, `${program}.profraw`);
  const whole = functions.reduce((sum, { linkageName }) => sum + (expected.get(linkageName) ?? 0), 0);
  const errors = functions
    .filter(({ linkageName }) => expected.get(linkageName) > whole / 100)
    .map(({ name, linkageName, selfInstructions }) => [name, selfInstructions / expected.get(linkageName) - 1]);
  if (process.env.BINLENS_TEST_FIGURES)
    console.log(
      program,
      errors.map(([name, error]) => `${name} ${(100 * error).toFixed(1)}%`),
    );
  assert.ok(errors.length > 0);
  return errors;
}

const assertWithin = (errors, limit) =>
  assert.deepEqual(
    errors.filter(([, error]) => Math.abs(error) > limit),
    [],
  );

describe('hot, on coverage builds', () => {
  needs(...LLVM);
  let folder, ranking;
  before(() => {
    folder = built(HOT_SOURCES, '$CC -gdwarf-4 -Wl,--build-id loops.c -o loops && run loops.profraw ./loops');
    ranking = hot(folder, 'loops', 'loops.profraw');
  });
  const loopAt = (text) => ranking.loops.find(({ line }) => line === lineOf('loops.c', text));

  it('counts the loops that macros and gotos make, and nests them', () => {
    const hidden = hot(
      built(HOT_SOURCES, '$CC -g hidden.c -o hidden && run p.profraw ./hidden'),
      'hidden',
      'p.profraw',
    );
    assert.deepEqual(countedLoops(hidden, 'hidden.c'), statedLoops('hidden.c'));
    assert.ok(
      hidden.loops.every(
        ({ exactCounts, selfInstructions, iterations }) => exactCounts && selfInstructions > iterations,
      ),
    );
    const parentOf = (text) => hidden.loops[hidden.loops.find(({ line }) => line === lineOf('hidden.c', text)).parent];
    assert.equal(parentOf('EACH(j, 3)').line, lineOf('hidden.c', 'EACH(i, 2)'));
    assert.equal(parentOf('DRAIN(0)').line, lineOf('hidden.c', 'SLIST_FOREACH'));
    assert.equal(parentOf('k++) sink++').line, lineOf('hidden.c', 'again: '));
  });

  it('counts every kind of C loop exactly', () => {
    assert.deepEqual(countedLoops(ranking, 'loops.c'), statedLoops('loops.c'));
    assert.ok(ranking.loops.every(({ exactCounts }) => exactCounts));
    assert.deepEqual([ranking.unit, ranking.exact], ['machine instructions', false]);
  });

  for (const flags of ['-gdwarf-4', '-g -O2']) {
    it(`counts the loops of templates, lambdas and range-for, with ${flags}`, () => {
      build(folder, `$CXX ${flags} templates.cpp -o templates && run templates.profraw ./templates`);
      assert.deepEqual(
        countedLoops(hot(folder, 'templates', 'templates.profraw'), 'templates.cpp'),
        statedLoops('templates.cpp'),
      );
    });
  }

  it('ranks the hottest first, with nesting and averages', () => {
    const [first, second, third] = ranking.loops;
    assert.deepEqual([first, second, third], ['// 1 10', 'i < outer', 'j < inner'].map(loopAt));
    assert.deepEqual([third.depth, ranking.loops[third.parent], third.iterationsPerInvocation], [2, second, 2000]);
    assert.equal(third.instructionsPerIteration, third.totalInstructions / 100000);
  });

  it('charges callees to their callers, and a recursive cycle once', () => {
    const [main, even, odd, fibonacci] = ['main', 'is_even', 'is_odd', 'fibonacci'].map((name) => named(ranking, name));
    assert.deepEqual([fibonacci.invocations, fibonacci.totalInstructions], [21891, fibonacci.selfInstructions]);
    assert.equal(even.totalInstructions, even.selfInstructions + odd.selfInstructions);
    assert.deepEqual(
      ranking.cycles.map(({ functions, invocations }) => [functions, invocations]),
      [
        [['fibonacci'], 1],
        [['is_even', 'is_odd'], 10],
      ],
    );
    // Only the 10 of triple's 60 calls that are indirect cannot be followed.
    assert.equal(main.totalInstructions, ranking.totalInstructions - named(ranking, 'triple').selfInstructions / 6);
    assert.deepEqual([main.externalCalls, named(ranking, 'jumps').indirectCalls], [1, 10]);
  });

  it('gives the outcomes of branches', () => {
    const branch = ranking.branches.find(({ line }) => line === lineOf('loops.c', 'if (i == 2) break'));
    assert.deepEqual(branch.counts, [10, 20]);
  });

  it('adds several profiles', () => {
    build(folder, 'run twice.profraw ./loops twice && llvm-profdata-22 merge twice.profraw -o twice.profdata');
    assert.deepEqual(
      countedLoops(hot(folder, 'loops', 'loops.profraw', 'twice.profdata'), 'loops.c')[lineOf('loops.c', 'j < inner')],
      [150, 300000],
    );
  });

  it('prints a table', () => {
    const { stdout } = binlens('hot', ['loops', 'loops.profraw', '--top=3'], { cwd: folder });
    assert.match(stdout, /^All work: [\d,]+ machine instructions, estimated\n/);
    assert.match(stdout, / 50 +100,000 +2,000 +[\d.]+ +2 {2}loops\.c:14 in nested\n\n/);
  });

  it('ranks by regions without debug info, and says so', () => {
    build(folder, '$CC loops.c -o bare && run bare.profraw ./bare');
    const bare = hot(folder, 'bare', 'bare.profraw');
    assert.deepEqual(countedLoops(bare, 'loops.c'), statedLoops('loops.c'));
    assert.deepEqual([bare.unit, bare.functions[0].name], ['regions', 'nested']);
    assert.match(bare.notes[0], /executed regions.*-g/);
  });

  it('ranks functions from a profile of -fprofile-generate', () => {
    build(folder, 'clang-22 -g -fprofile-generate loops.c -o counted && run counted.profraw ./counted');
    const { functions, loops, notes } = hot(folder, 'counted', 'counted.profraw');
    assert.deepEqual([functions[0].name, functions[0].line, loops], ['nested', lineOf('loops.c', 'void nested'), []]);
    assert.equal(functions.find(({ name }) => name === 'triple').selfInstructions, 60);
    assert.match(notes[0], /For loops, .*-fprofile-use/);
  });

  for (const [name, flags, evidence] of [
    ['with build IDs', `${COVERAGE} -Wl,--build-id`, 'the build IDs differ'],
    ['without build IDs', `${COVERAGE} -Wl,--build-id=none`, '1 function has changed'],
    ['of -fprofile-generate', '-fprofile-generate -Wl,--build-id=none', '1 function has changed'],
  ]) {
    it(`refuses a profile of another build, ${name}`, () => {
      const other = built(
        { 'a.c': HOT_SOURCES['loops.c'] },
        `clang-22 ${flags} a.c -o a && run old.profraw ./a && sed -i 's/sink++;/if (n) sink++;/' a.c && clang-22 ${flags} a.c -o a`,
      );
      const { status, stdout, stderr } = binlens('hot', ['a', 'old.profraw'], { cwd: other });
      assert.deepEqual([status, stdout], [1, '']);
      assert.match(stderr, new RegExp(`old.profraw: it is from another build of a: ${evidence}`));
    });
  }

  it('finds moved sources, and puts no loop on a file that has changed', () => {
    const moved = built(
      { 'old/src/a.c': HOT_SOURCES['loops.c'] },
      '(cd old && $CC -g src/a.c -o a && run a.profraw ./a) && mv old new',
    );
    const args = ['new/a', 'new/a.profraw'];
    assert.match(hot(moved, ...args).notes[0], /^Not found.*old\/src\/a\.c/);
    for (const option of ['--sources=new', `--path-equivalence=${moved}/old,new`, `--path-map=${moved}/old=new`]) {
      assert.deepEqual(countedLoops(hot(moved, ...args, option), 'new/src/a.c'), statedLoops('loops.c'));
    }
    fs.writeFileSync(`${moved}/new/src/a.c`, `\n${HOT_SOURCES['loops.c']}`);
    const { loops, notes } = hot(moved, ...args, '--sources=new');
    assert.deepEqual(loops, []);
    assert.match(notes[0], /^Changed since a was built/);
  });

  it('finds sources that were recorded as relative, from any working folder', () => {
    const { loops, notes } = hot(ROOT, 'examples/hot/blur', 'examples/hot/blur.profraw');
    assert.deepEqual([loops[2].line, loops[2].invocations, loops[2].iterations, notes], [16, 50000, 450000, []]);
  });

  it('reads sources with a byte-order mark and CRLF', () => {
    const text = `\uFEFF${HOT_SOURCES['loops.c'].replaceAll('\n', '\r\n')}`;
    const other = built({ 'a.c': text }, '$CC -g a.c -o a && run a.profraw ./a');
    assert.deepEqual(countedLoops(hot(other, 'a', 'a.profraw'), 'a.c'), statedLoops('loops.c'));
  });

  it('keeps a function whose counts came out negative out of the ranking', () => {
    const source = 'int racy(int n) { if (n) n++; else n--; return n; }\nint main(void) { racy(1); }\n';
    const other = built(
      { 'a.c': source },
      '$CC -g a.c -o a && run a.profraw ./a && llvm-profdata-22 merge -text a.profraw -o a.proftext',
    );
    const text = fs.readFileSync(`${other}/a.proftext`, 'utf8');
    fs.writeFileSync(`${other}/a.proftext`, text.replace(/(racy\n[^]*?Values:\n1\n)1/, '$1999'));
    const { functions, notes } = hot(other, 'a', 'a.proftext');
    assert.deepEqual(
      functions.map(({ name }) => name),
      ['main'],
    );
    assert.match(notes[0], /1 function is left out.*-fprofile-update=atomic/);
  });

  it('follows calls through the PLT of a shared library', () => {
    build(folder, '$CC -g -fPIC -shared -Dmain=start loops.c -o libloops.so');
    build(
      folder,
      `echo 'int start(int); int main() { start(1); }' | clang-22 -xc - -L. -lloops -Wl,-rpath,"$PWD" -o user && run lib.profraw ./user`,
    );
    assert.ok(named(hot(folder, 'libloops.so', 'lib.profraw'), 'start').coverage > 0.99);
  });

  for (const target of ['aarch64', 'riscv64', 'i686']) {
    it(`counts the instructions of ${target}`, () => {
      const source =
        'int leaf(int x) { return x + 1; }\nint main(void) {\n  for (int i = 0; i < 100; i++) leaf(i);\n}\n';
      const other = built(
        { 'a.c': source },
        `$CC a.c -o a && run a.profraw ./a && $CC -g -c --target=${target}-linux-gnu a.c
        ld.lld-22 --unresolved-symbols=ignore-all -e main a.o -o cross`,
      );
      const [listing] = /<leaf>:[^]*<main>:/.exec(build(other, 'llvm-objdump-22 -d cross'));
      const size = listing.match(/^ +[\da-f]+:(?!.*int3)/gm).length;
      const result = hot(other, 'cross', 'a.profraw');
      assert.equal(named(result, 'leaf').selfInstructions, 100 * size);
      assert.equal(named(result, 'main').coverage, 1);
    });
  }

  describe('of clang 14', () => {
    needs('clang-14', 'libclang-rt-14-dev');
    it('counts loops exactly', () => {
      build(folder, `clang-14 -g ${COVERAGE} loops.c -o old && run old.profraw ./old`);
      assert.deepEqual(countedLoops(hot(folder, 'old', 'old.profraw'), 'loops.c'), statedLoops('loops.c'));
      build(folder, `clang-14 -g ${COVERAGE} hidden.c -o hidden && run hidden.profraw ./hidden`);
      assert.deepEqual(countedLoops(hot(folder, 'hidden', 'hidden.profraw'), 'hidden.c'), statedLoops('hidden.c'));
    });
  });

  describe('of rustc', () => {
    needs('rustc-web');
    for (const level of [0, 2]) {
      it(`counts loops exactly at level ${level}`, () => {
        build(
          folder,
          `rustc -g -C opt-level=${level} -C instrument-coverage iterators.rs && run rust.profraw ./iterators`,
        );
        assert.deepEqual(
          countedLoops(hot(folder, 'iterators', 'rust.profraw'), 'iterators.rs'),
          statedLoops('iterators.rs'),
        );
      });
    }
  });

  describe('of GCC', () => {
    needs('g++');
    it('estimates loops from lines, and says so', () => {
      build(folder, 'gcc --coverage -c loops.c && gcc --coverage loops.o -o gnu && ./gnu');
      const result = hot(folder, 'loops.gcda');
      const [counted, stated] = [countedLoops(result, 'loops.c'), statedLoops('loops.c')];
      for (const text of ['// 1 10', 'i < outer', 'j < inner', 'do { // 10', 'i < 100']) {
        assert.deepEqual(counted[lineOf('loops.c', text)], stated[lineOf('loops.c', text)], text);
      }
      assert.deepEqual([result.unit, result.loops.some(({ exactCounts }) => exactCounts)], ['lines', false]);
    });
  });

  describe('against callgrind', () => {
    needs('valgrind', 'rustc-web');
    for (const [program, command] of [
      ['loops', '$CC -gdwarf-4 loops.c'],
      ['kernels', '$CC -gdwarf-4 kernels.c'],
      ['templates', '$CXX -gdwarf-4 templates.cpp'],
      ['iterators', 'rustc -g -C instrument-coverage iterators.rs'],
    ]) {
      it(`is within 10% for each function of ${program} at -O0`, () => {
        build(folder, `${command} -o ${program}-O0`);
        assertWithin(errorsAgainstCallgrind(folder, `${program}-O0`), 0.1);
      });
    }

    it('is within the documented error at -O2', () => {
      build(folder, '$CC -gdwarf-4 -O2 kernels.c -o kernels-O2');
      assertWithin(errorsAgainstCallgrind(folder, 'kernels-O2'), 8);
    });
  });
});
