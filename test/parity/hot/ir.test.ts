import assert from 'node:assert/strict';
import fs from 'node:fs';
import { readIr } from '../../../server/src/engine/formats/ir/read';
import { binlens } from '../../support/commands';
import { build, built } from '../../support/coverage';
import { assertSurvivesDamage } from '../../support/damage';
import { countedLoops, hot, HOT_SOURCES, named, statedLoops } from '../../support/hot';
import { LLVM, needs } from '../../support/requirements';

function step(cwd, ...args) {
  const result = binlens('hot', args, { cwd });
  assert.equal(result.status, 0, result.stderr);
  return result;
}

/** By function, the count of each block as opt works it out. */
function blockFrequencies(folder, version, file) {
  const text = build(folder, `opt-${version} -passes='print<block-freq>' -disable-output ${file} 2>&1`);
  const parts = text.split('block-frequency-info: ').slice(1);
  // Its counts are cut to whole multiples of a unit, which in LLVM 14 can be an eighth of the rarest block's count.
  const countsIn = (part) => {
    const entries = Number(/, count = (\d+)/.exec(part)?.[1]);
    return [...part.matchAll(/float = ([\d.E+-]+)/g)].map(([, frequency]) => entries * Number(frequency));
  };
  return new Map(parts.map((part) => [part.split('\n')[0], countsIn(part)]));
}

function assertAgreesWithOpt(folder, version, file) {
  const expected = blockFrequencies(folder, version, file);
  const { functions } = hot(folder, '--blocks', file);
  const differences = functions.flatMap(({ linkageName, blocks }) => {
    const counts = expected.get(linkageName);
    assert.equal(blocks.length, counts.length, linkageName);
    // opt keeps a probability in 31 bits, and prints five digits.
    const slack = (count) => 1 + count * 0.001;
    return blocks
      .filter(({ index, invocations }) => Math.abs(invocations - counts[index]) > slack(counts[index]))
      .map(({ index, invocations }) => `${linkageName}, block ${index}: ${invocations}, not ${counts[index]}`);
  });
  assert.ok(functions.length > 0);
  assert.deepEqual(differences, []);
}

for (const version of [22, 14]) {
  describe(`hot, on IR of clang ${version}`, () => {
    needs(...(version === 22 ? LLVM : ['clang-14', 'llvm-14', 'libclang-rt-14-dev']));
    // Without this flag, opt would skip the functions of -O0.
    const flags = '-g -w -Xclang -disable-O0-optnone';
    let folder;
    before(() => {
      folder = built(
        HOT_SOURCES,
        `clang-${version} ${flags} -c -emit-llvm loops.c && clang++-${version} ${flags} -c -emit-llvm templates.cpp`,
      );
      for (const name of ['loops', 'templates']) step(folder, 'profile', `${name}.bc`);
    });

    for (const [name, source] of [
      ['loops', 'loops.c'],
      ['templates', 'templates.cpp'],
    ]) {
      it(`counts the loops of ${source} exactly, the same from bitcode and from text`, () => {
        build(folder, `llvm-dis-${version} ${name}.profiled.bc`);
        const ranking = hot(folder, '--blocks', `${name}.profiled.bc`);
        assert.deepEqual(countedLoops(ranking, source), statedLoops(source));
        assert.deepEqual([ranking.unit, ranking.exact], ['IR instructions', true]);
        assert.deepEqual(hot(folder, '--blocks', `${name}.profiled.ll`), ranking);
        assertAgreesWithOpt(folder, version, `${name}.profiled.bc`);
      });
    }

    it('counts instructions, and follows an indirect call by its value profile', () => {
      const ranking = hot(folder, 'loops.profiled.bc');
      // An alloca, a store, a load, a multiplication and a return.
      assert.deepEqual(
        [named(ranking, 'triple').staticInstructions, named(ranking, 'triple').selfInstructions],
        [5, 300],
      );
      assert.deepEqual([named(ranking, 'main').coverage, named(ranking, 'jumps').indirectCalls], [1, 0]);
    });

    it('counts loops exactly without the source', () => {
      const other = built({ 'a.c': HOT_SOURCES['loops.c'] }, `clang-${version} -g -S -emit-llvm a.c && rm a.c`);
      step(other, 'profile', 'a.ll');
      assert.deepEqual(countedLoops(hot(other, 'a.profiled.ll'), 'a.c'), statedLoops('loops.c'));
    });

    it('agrees with opt on IR that was optimized and then profiled', () => {
      build(folder, `clang-${version} -g -O2 -c -emit-llvm kernels.c`);
      step(folder, 'profile', 'kernels.bc');
      assertAgreesWithOpt(folder, version, 'kernels.profiled.bc');
      assert.equal(hot(folder, 'kernels.profiled.bc').exact, true);
    });

    for (const [level, source] of [
      ['-O0', 'loops.c'],
      ['-O2', 'kernels.c'],
      ['-O2', 'loops.c'],
    ]) {
      it(`agrees with opt on what -fprofile-use makes of ${source} at ${level}`, () => {
        const compile = `clang-${version} ${flags} ${level} ${source}`;
        build(
          folder,
          `${compile} -fprofile-generate -o counted && run use.profraw ./counted && llvm-profdata-${version} merge use.profraw -o use.profdata
          ${compile} -fprofile-use=use.profdata -c -emit-llvm -o use.bc && llvm-dis-${version} use.bc`,
        );
        assertAgreesWithOpt(folder, version, 'use.bc');
        const ranking = hot(folder, 'use.bc');
        assert.deepEqual(hot(folder, 'use.ll'), ranking);
        if (level === '-O0') assert.deepEqual(countedLoops(ranking, source), statedLoops(source));
        else assert.match(ranking.notes[0], /ratios and not counts/);
      });
    }

    it('survives damaged bitcode and text', () => {
      build(folder, `llvm-dis-${version} loops.profiled.bc`);
      for (const name of ['loops.profiled.bc', 'loops.profiled.ll']) {
        assertSurvivesDamage(
          fs.readFileSync(`${folder}/${name}`),
          (source) => readIr(source).functions.map((each) => each.blocks()),
          200,
        );
      }
    });
  });
}

describe('hot, in steps', () => {
  needs(...LLVM);
  let folder;
  before(() => {
    folder = built({ ...HOT_SOURCES, 'default.profraw': 'mine' }, 'clang-22 -g -c -emit-llvm loops.c');
  });

  it("passes arguments on, shows each command, and leaves the user's profiles alone", () => {
    const before = fs.readdirSync(folder);
    const { stdout, stderr } = step(folder, 'profile', 'loops.bc', '--link=-lm', '--', '--twice');
    assert.equal(stdout, '6765\n');
    assert.match(
      stderr,
      /^\+ .*opt-22 -passes=pgo-instr-gen,instrprof .*\n[^]*clang-22 .* -lm [^]*-passes=pgo-instr-use/,
    );
    assert.equal(named(hot(folder, 'loops.profiled.bc'), 'nested').invocations, 20);
    assert.deepEqual(fs.readdirSync(folder), [...before, 'loops.profiled.bc'].sort());
    assert.equal(fs.readFileSync(`${folder}/default.profraw`, 'utf8'), 'mine');
  });

  it('takes the tools from a folder, writes where it is told, and ranks from a threshold', () => {
    build(folder, 'mkdir bin; for tool in opt clang llvm-profdata; do ln -s "$(command -v $tool-22)" bin/$tool; done');
    const { stderr } = step(folder, 'profile', 'loops.bc', '--llvm=bin', '-o', 'chosen.bc');
    assert.match(stderr, /^\+ bin\/opt [^]*\+ bin\/clang [^]*\+ bin\/llvm-profdata /);
    const { functions } = hot(folder, 'chosen.bc');
    const large = functions.filter(({ coverage }) => coverage >= 0.2);
    assert.ok(large.length > 0 && large.length < functions.length);
    assert.deepEqual(hot(folder, 'chosen.bc', '--threshold=20').functions, large);
  });

  it('instruments and embeds separately, and refuses a profile of another build', () => {
    const { stderr: commands } = step(folder, 'instrument', 'loops.bc', '-o', 'program', '--llvm=22', '--link=-lm');
    assert.match(commands, /clang-22 .* -lm /);
    build(folder, 'run 1.profraw ./program && run 2.profraw ./program');
    step(folder, 'embed', 'loops.bc', '1.profraw', '2.profraw', '-o', 'both.ll', '--llvm=22');
    assert.equal(named(hot(folder, 'both.ll'), 'main').invocations, 2);

    build(folder, "sed 's/sink++;/if (n) sink++;/' loops.c | clang-22 -g -c -emit-llvm -xc - -o changed.bc");
    const { status, stderr } = binlens('hot', ['embed', 'changed.bc', '1.profraw'], { cwd: folder });
    assert.deepEqual([status, fs.existsSync(`${folder}/changed.profiled.bc`)], [1, false]);
    assert.match(stderr, /1\.profraw: it is from another build than changed\.bc/);
  });

  it('says what is missing', () => {
    const failure = (...args) => binlens('hot', args, { cwd: folder }).stderr;
    assert.match(failure('loops.bc'), /loops\.bc: no profile is embedded/);
    assert.match(failure('profile', 'loops.bc', `--llvm=${folder}`), /opt was not found in /);
    assert.match(failure('profile', 'loops.c'), /loops\.c: it is not LLVM IR/);
  });

  describe('on IR of rustc', () => {
    needs('rustc-web');
    it('counts loops exactly', () => {
      const rustc = 'rustc -g -C codegen-units=1 iterators.rs';
      build(
        folder,
        `${rustc} -C profile-generate && run rust.profraw ./iterators && llvm-profdata-22 merge rust.profraw -o rust.profdata
        ${rustc} -C profile-use="$PWD/rust.profdata" --emit=llvm-bc,llvm-ir`,
      );
      const ranking = hot(folder, 'iterators.bc');
      assert.deepEqual(countedLoops(ranking, 'iterators.rs'), statedLoops('iterators.rs'));
      assert.deepEqual(hot(folder, 'iterators.ll'), ranking);
    });
  });
});
