import assert from 'node:assert/strict';
import fs from 'node:fs';
import { MemorySource } from '../../../server/src/engine/bytes/source';
import { readCoverageMappings } from '../../../server/src/engine/coverage/counting/binary';
import { MergedCoverage } from '../../../server/src/engine/coverage/counting/merged';
import { CoverageReport } from '../../../server/src/engine/coverage/llvm-report/report';
import { SourceCoverage } from '../../../server/src/engine/coverage/editor/source-coverage';
import { CoverageMapping } from '../../../server/src/engine/formats/covmap/mapping';
import { readProfiles } from '../../../server/src/engine/formats/instrprof/read';
import { IndexedLookup } from '../../../server/src/engine/profiles/indexed-lookup';
import { SumLookup } from '../../../server/src/engine/profiles/lookup';
import { ProfileSum } from '../../../server/src/engine/profiles/profile-sum';
import { assertSameAsLlvm, binlens, run } from '../../support/commands';
import { build, built, COVERAGE, coverageSources, mappingObject, SIGN_C } from '../../support/coverage';
import { assertSurvivesDamage } from '../../support/damage';
import { ENCODINGS, indexedProfile, rawProfile, SAMPLE } from '../../support/profile-writer';
import { LLVM, needs } from '../../support/requirements';
import { writeFiles } from '../../support/scratch';

const COMMANDS = [
  ['report', '-show-mcdc-summary', '-show-instantiation-summary'],
  ['export', '-format=lcov'],
  ['export'],
];

/** Asserts that binlens makes of the raw profiles what LLVM 22 makes of their merge, and the same of that merge. */
function check(cwd, binaries, mergeWith = 'llvm-profdata-22') {
  const raw = fs.readdirSync(cwd).filter((name) => name.endsWith('.profraw'));
  build(cwd, `${mergeWith} merge *.profraw -o merged.profdata`);
  for (const command of COMMANDS) {
    const args = [...command, ...binaries.split(' ')];
    const expected = assertSameAsLlvm('cov', [...args, '-instr-profile=merged.profdata'], { cwd });
    assert.equal(binlens('cov', [...args, ...raw], { cwd }).stdout, expected);
  }
}

describe('cov on each kind of build', () => {
  needs(...LLVM);
  const app = 'main.cpp classify.cpp -o app';
  const twice = 'run 1.profraw ./app; run 2.profraw ./app more';
  const builds = {
    'single-byte counters': `$CXX -mllvm -enable-single-byte-coverage ${app}; ${twice}`,
    'continuous mode': `$CXX -fcoverage-mcdc -fprofile-continuous ${app}; run %c1.profraw ./app; run %c2.profraw ./app more`,
    'uncompressed names': `$CXX -mllvm -enable-name-compression=false ${app}; ${twice}`,
    'optimised, with sections collected': `$CXX -O2 -ffunction-sections -Wl,--gc-sections -fuse-ld=lld ${app}; ${twice}`,
    'profiles merged while running': `$CXX -fcoverage-mcdc ${app}; run %m.profraw ./app; run %m.profraw ./app more`,
    'value profiles, several in one file': `$CXX -mllvm -enable-value-profiling ${app} call.cpp; ${twice}; cat 1.profraw 2.profraw > 3.profraw`,
  };
  const sources = () => ({
    ...coverageSources(),
    'call.cpp': 'int one() { return 1; }\nint (*f)() = one;\nint x = f();\n',
  });
  for (const [kind, script] of Object.entries(builds)) it(kind, () => check(built(sources(), script), 'app'));

  it('a program with a shared library', () => {
    const script = `$CXX -fPIC -shared classify.cpp -o libclassify.so; $CXX main.cpp ./libclassify.so -o app; ${twice}`;
    check(built(sources(), script), 'app -object libclassify.so');
  });

  it('object files and an archive', () => {
    const script = `$CXX -c main.cpp classify.cpp; llvm-ar-22 rc lib.a classify.o; $CXX main.o lib.a -o app; ${twice}`;
    check(built(sources(), script), 'main.o -object lib.a');
  });

  describe('for other systems', () => {
    let cwd;
    before(() => {
      // The counts come from a run here: the same source has the same function hashes everywhere.
      const stub = `int __llvm_profile_runtime;
        void __llvm_profile_register_function(void *data) {}
        void __llvm_profile_register_names_function(void *names, long long size) {}
        #ifdef _WIN32
        __attribute__((section(".lprfn$A"))) const char names_start = 0;
        __attribute__((section(".lprfn$Z"))) const char names_end = 0;
        #endif`;
      cwd = built(
        { 'sign.c': SIGN_C, 'stub.c': stub },
        `$CC sign.c -o sign; run sign.profraw ./sign
        for target in arm64-apple-macos13 x86_64-apple-macos13 x86_64-pc-windows-msvc wasm32-wasi powerpc-linux-gnu; do
          $CC -w --target=$target -c sign.c -o $target.o; clang-22 -w --target=$target -c stub.c -o $target.stub
        done
        for arch in arm64 x86_64; do ld64.lld-22 -arch $arch -platform_version macos 13 13 $arch-apple*.{o,stub} -o mac-$arch; done
        llvm-lipo-22 -create mac-arm64 mac-x86_64 -output universal
        lld-link-22 /entry:main /nodefaultlib /subsystem:console x86_64-pc*.{o,stub} /out:sign.exe
        wasm-ld-22 --no-entry --export-all --no-gc-sections wasm32*.{o,stub} -o sign.wasm
        ld.lld-22 -e main powerpc*.{o,stub} -o big-endian`,
      );
    });
    const binaries = [
      'mac-arm64',
      'universal -arch arm64',
      'universal -arch=x86_64',
      'sign.exe',
      'x86_64-pc-windows-msvc.o',
      'sign.wasm',
      'big-endian',
    ];
    for (const binary of binaries) it(binary, () => check(cwd, binary));

    it('asks which slice of a universal binary to read', () => {
      assert.match(
        binlens('cov', ['report', 'universal', 'sign.profraw'], { cwd }).stderr,
        /universal: an architecture must be chosen/,
      );
    });
  });

  it('survives a damaged mapping', () => {
    const cwd = built(
      sources(),
      `$CXX -fcoverage-mcdc ${app}; ${twice}
      llvm-objcopy-22 app copy --dump-section __llvm_covmap=units --dump-section __llvm_covfun=functions`,
    );
    const [units, functions, raw] = ['units', 'functions', '1.profraw'].map((name) =>
      fs.readFileSync(`${cwd}/${name}`),
    );
    const sums = [new ProfileSum(readProfiles(new MemorySource('p', raw))[0])];
    const read = (file, units, functions) => {
      const sections = {
        units: [new MemorySource('u', units)],
        functions: [new MemorySource('f', functions)],
        names: [],
      };
      const mapping = new CoverageMapping({
        file,
        encoding: { littleEndian: true, wordSize: 8 },
        namesAddress: 0n,
        ...sections,
      });
      const report = new CoverageReport(new MergedCoverage([mapping], new SumLookup(sums)));
      return report
        .files()
        .map((file) => [report.summaries([file]), new SourceCoverage(report.functionsTouching(file), new Set([file]))]);
    };
    assert.equal(read('app', units, functions).length, 3);
    assertSurvivesDamage(units, (source) => read(source.name, source.head(Infinity), functions));
    assertSurvivesDamage(functions, (source) => read(source.name, units, source.head(Infinity)), 4000);
  });
});

describe('cov on old formats', () => {
  needs(...LLVM);
  const objectWith = (version, encoding) => mappingObject(SAMPLE, version, encoding);

  for (let version = 1; version <= 7; version++) {
    it(`mapping version ${version}`, () => {
      for (const encoding of [ENCODINGS[0], ENCODINGS[3]]) {
        const cwd = objectWith(version, encoding);
        writeFiles(cwd, { 'a.profraw': rawProfile(SAMPLE, { encoding }) });
        check(cwd, 'a.o');
      }
    });
  }

  it('names a damaged indexed profile, which it searches in place', () => {
    const cwd = objectWith(7, ENCODINGS[0]);
    const mappings = readCoverageMappings(new MemorySource('a.o', fs.readFileSync(`${cwd}/a.o`)), undefined);
    const read = (source) => [...new MergedCoverage(mappings, new IndexedLookup(source)).functions()];
    const profile = indexedProfile([{ ...SAMPLE[0], hash: 1 }, ...SAMPLE], 12);
    assert.equal(read(new MemorySource('intact', profile)).length, 2);
    assertSurvivesDamage(profile, read, 4000);

    profile.writeUInt32LE(3, profile.readUInt32LE(32));
    assert.throws(
      () => read(new MemorySource('odd', profile)),
      /odd: its table has 3 buckets, which is not a power of two/,
    );
  });

  it('every indexed version', () => {
    const cwd = objectWith(7, ENCODINGS[0]);
    for (let version = 1; version <= 13; version++) {
      writeFiles(cwd, { 'a.profdata': indexedProfile(SAMPLE, version) });
      const lcov = assertSameAsLlvm('cov', ['export', '-format=lcov', 'a.o', '-instr-profile=a.profdata'], { cwd });
      assert.match(lcov, /^DA:6,36028797018963969$/m);
    }
  });
});

for (const version of [14, 16, 19]) {
  describe(`cov on clang ${version}`, () => {
    needs(...LLVM, `clang-${version}`, `llvm-${version}`, `libclang-rt-${version}-dev`);

    it("gives LLVM 22's output, and the figures of its own llvm-cov", () => {
      const flags = `-std=c++17 -w ${COVERAGE} ${version >= 19 ? '-fcoverage-mcdc' : ''}`;
      const cwd = built(
        coverageSources(),
        `clang++-${version} ${flags} main.cpp classify.cpp -o app; run 1.profraw ./app`,
      );
      check(cwd, 'app', `llvm-profdata-${version}`);
      const own = run(`llvm-cov-${version}`, ['report', 'app', '-instr-profile=merged.profdata'], { cwd });
      // The rules of the table have another length in older versions. Their length is checked against LLVM 22 above.
      const rows = ({ stdout }) => stdout.replace(/^-+$/gm, '-');
      assert.equal(rows(binlens('cov', ['report', 'app', '1.profraw'], { cwd })), rows(own));
    });
  });
}

describe('cov on rustc', () => {
  needs(...LLVM, 'rustc-web');

  it("gives LLVM 22's output", () =>
    check(built(coverageSources(), 'rustc -C instrument-coverage words.rs -o app; run 1.profraw ./app'), 'app'));
});
