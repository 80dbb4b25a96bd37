// What is damaged, and what then reads it. The property tests and `npm run fuzz` share this table.
//
// `files` are made by build.sh and inputs.ts, and each step runs in the damaged file's folder. A step is a command line
// of binlens, where `< FILE` is standard input, or one of the names in steps.ts. On the intact file, each must succeed.
// With `sections`, only the sections whose names match are damaged. The tests cut the first file at every length and
// give it to the first step, so that pair should be small and quick. `isCutElsewhere` leaves that to another target of the same reader.
import { TRACE_CASES } from '../support/trace-cases';

const within = (folder, names) => names.split(' ').map((name) => `${folder}/${name}`);
const stem = (file) => file.replace(/\.\w+$/, '');

const ELF = within(
  'objects',
  'one-gnu.o linux.o gnu.o arm.o library.so relr.so android.so headless.so gnu-hash.so firmware.elf',
);
const ELF_OBJECTS = within('rewrite', 'main.o crel.o zlib.o split.o i386.o powerpc.o mips64el.o aarch64_be.o');
const MACHO = within('objects', 'one-macos13.o macos.o intel.o darwin.o chained classic Kit');
const UNIVERSAL = within('objects', 'tiny single universal universal.a');
const COFF = within('objects', 'one-msvc.o windows.o big.obj windows.exe windows.dll user.exe');
const WASM = within('objects', 'one-wasm32.o wasm.o module.wasm shared.wasm');
const BITCODE = within('objects', 'i686.bc joined.bc linux.bc macos.bc');
const ARCHIVES = within('objects', 'gnu.a bsd.a darwin.a coff.a wide.a thin.a demo.lib ec.lib mixed.a');
const PDBS = within('pdb', 'rare.pdb x86_64.pdb i686.pdb');
const RAW = [
  ...within('coverage', 'values.profraw app.profraw'),
  ...within('old', '4.profraw 7.profraw 8.profraw 11.profraw big.profraw'),
];
const INDEXED = [
  ...within('coverage', 'values.profdata app.profdata'),
  ...within('old', '1.profdata 3.profdata 7.profdata 12.profdata'),
];
const TEXT_PROFILES = within('coverage', 'values.proftext app.proftext');
const SAMPLES = within(
  'samples',
  'lines.ext lines.md5 lines.binary lines.gcc lines.compact probes.ext contexts.ext contexts.md5',
);
const TEXT_SAMPLES = within('samples', 'lines.prof probes.prof contexts.prof');
const DEBUG_SECTIONS = /debug_|gnu_debug/;
const COVERAGE_SECTIONS = /llvm_cov|llvm_prf_names|lcov|lprfn/;

const listing = (file) => [
  `questions ${file}`,
  `nm -a -S -C -n -f sysv ${file}`,
  `size -A -common ${file}`,
  `size -t ${file}`,
];
const editing = (file) => [`editor ${file}`];
const copying = (file, ...edits) => ['', ...edits].flatMap((edit) => [`objcopy ${edit} ${file} out`, 'questions out']);
const symbolizing = (file) => [
  `symbolizer -e ${file} -verbose -print-source-context-lines=2 < ${file}.requests`,
  `debug-info ${file}`,
];
const laying = (file) => [`layout -a -e ${file}`, `layout -a -d ${file}`, `layout -json ${file}`];
const reporting = (inputs) => [
  `cov report -show-mcdc-summary ${inputs}`,
  `cov export ${inputs}`,
  `cov export -format=lcov ${inputs}`,
  `cov export -format=cobertura ${inputs}`,
];
const showing = (inputs) => [
  `cov show -show-expansions -show-regions -show-branches=count -show-mcdc ${inputs}`,
  `cov show -format=html -show-expansions -show-branches=percent -show-mcdc -o report ${inputs}`,
];
const merging = (file) => [
  `profdata show -all-functions -counts -ic-targets -memop-sizes -show-vtables -detailed-summary -binary-ids -temporal-profile-traces ${file}`,
  `profdata merge -keep-vtable-symbols ${file} -weighted-input=3,${file} -o out`,
  `profdata merge -text -sparse ${file}`,
  `profdata overlap -value-cutoff=1 ${file} out`,
];
const sampling = (file) => [
  `profdata show -sample -all-functions -hot-func-list -detailed-summary ${file}`,
  `profdata merge -sample ${file} -weighted-input=3,${file} -o out`,
  'profdata show -sample -json out',
  `profdata merge -sample -compress-all-sections ${file} -o out`,
  `profdata merge -sample -text -convert-sample-profile-layout=flat ${file}`,
  `profdata merge -sample -split-layout -use-md5 -convert-sample-profile-layout=nest ${file} -o out`,
];

export const TARGETS = {
  elf: { files: [...ELF, ...ELF_OBJECTS], steps: (file) => [...listing(file), `nm -D ${file}`] },
  macho: { files: MACHO, steps: (file) => [...listing(file), `nm -m -add-dyldinfo ${file}`, `size -m -l ${file}`] },
  universal: {
    files: UNIVERSAL,
    steps: (file) => [`nm -arch=all ${file}`, `size ${file}`, `objcopy -g ${file} out`, `editor ${file}`],
  },
  coff: { files: [...COFF, 'objects/demo.dll'], steps: listing },
  wasm: { files: WASM, steps: listing },
  bitcode: {
    files: BITCODE,
    steps: (file) => [`questions ${file}`, `nm -m ${file}`, `ar rc out ${file}`, `editor ${file}`],
  },
  archive: {
    files: ARCHIVES,
    steps: (file) => [
      `ar tvO ${file}`,
      `nm -M ${file}`,
      `ar p ${file}`,
      ...(file === 'thin.a' ? [] : [`ar x ${file}`]),
      `ar qcL out ${file}`,
      `editor ${file}`,
      `ar rU ${file} gnu.o`,
    ],
  },
  'elf-editor': { isCutElsewhere: true, files: ELF, steps: editing },
  'macho-editor': { isCutElsewhere: true, files: MACHO, steps: editing },
  'coff-editor': { isCutElsewhere: true, files: COFF, steps: editing },
  'wasm-editor': { isCutElsewhere: true, files: WASM, steps: editing },

  'elf-rewrite': {
    files: [...ELF, ...ELF_OBJECTS, ...within('rewrite', 'gcc.o bfd.elf relocs.elf zstd.elf partition.so')],
    steps: (file) => [
      ...copying(
        file,
        '-strip-unneeded -weaken -prefix-symbols=p -remove-note=3',
        '-only-keep-debug -decompress-debug-sections',
        '-S -add-section=.a=../objects/notes.txt -add-symbol=a=1',
        '-compress-debug-sections -strip-dwo',
      ),
      `objcopy -O elf32-powerpc ${file} out`,
    ],
  },
  firmware: {
    isCutElsewhere: true,
    files: within('objects', 'firmware.elf'),
    steps: (file) => ['ihex', 'srec', 'binary -gap-fill=1'].map((format) => `objcopy -O ${format} ${file} out`),
  },
  ihex: {
    files: within('objects', 'firmware.hex'),
    isText: true,
    repair: withIhexChecksums,
    steps: (file) => ['elf32-littlearm', 'ihex', 'srec'].map((format) => `objcopy -I ihex -O ${format} ${file} out`),
  },
  'macho-rewrite': {
    files: MACHO,
    steps: (file) =>
      copying(
        file,
        '-S',
        '-g -x -redefine-sym=_start=_begin',
        file.endsWith('.o') ? '-add-section=__A,__a=notes.txt' : '-R __TEXT,__unwind_info',
      ),
  },
  'coff-rewrite': {
    files: COFF,
    steps: (file) => [
      ...copying(file, '-S', '-strip-unneeded -add-gnu-debuglink=notes.txt'),
      `objcopy -only-keep-debug ${file} out`,
    ],
  },
  'wasm-rewrite': { files: WASM, steps: (file) => copying(file, '-g -add-section=a=notes.txt', '-only-keep-debug') },
  'archive-rewrite': {
    isCutElsewhere: true,
    files: within('objects', 'wide.a linux.a arm.a thin.a demo.lib macos.a windows.a'),
    steps: (file) =>
      ['-g', '-x', file === 'macos.a' ? '-S' : '-strip-unneeded'].flatMap((edit) => [
        `objcopy ${edit} ${file} out`,
        'nm -M out',
      ]),
  },

  dwarf: {
    files: within('dwarf', 'clang5 clang4 clang.o riscv.o gcc2 gcc5 nested split packed slim chain.wasm'),
    sections: DEBUG_SECTIONS,
    steps: (file) => [...symbolizing(file), `nm -l ${file}`, `symbolizer -e ${file} < addresses`],
  },
  'dwarf-companions': {
    files: within('dwarf', 'split.dwo packed.dwp slim.shared mapped.o'),
    steps: (file) => symbolizing(stem(file)),
  },
  'dwarf-containers': {
    isCutElsewhere: true,
    files: within('dwarf', 'mini linked zlib zstd zdebug clang.o mapped'),
    steps: symbolizing,
  },
  xz: { files: within('dwarf', 'symbols.xz'), steps: (file) => [`xz ${file}`] },
  'dwarf-types': {
    files: within('dwarf', 'small.o nested records.o units.o records-gcc.o shape.o'),
    sections: DEBUG_SECTIONS,
    steps: laying,
  },
  'dwarf-editor': {
    isCutElsewhere: true,
    files: within('dwarf', 'nested records.o gcc5'),
    sections: DEBUG_SECTIONS,
    steps: editing,
  },

  'pdb-dump': {
    files: PDBS,
    steps: (file) => [
      `pdbutil dump -all -named-streams -public-extras -global-extras -gsi-records -type-extras ${file}`,
      `pdbutil dump -type-stats -id-stats -type-ref-stats -udt-stats -sym-stats -string-table-details ${file}`,
      `pdbutil pretty -all -injected-sources -injected-source-content ${file}`,
      `pdbutil dump -type-index=0x1002 -dependents -global-name=start ${file}`,
      `pdbutil bytes -fpm -name-map -sc -sm -modi -files -ec -type=0x1000 -syms -chunks -split-chunks ${file}`,
    ],
  },
  'pdb-convert': {
    isCutElsewhere: true,
    files: PDBS,
    steps: (file) => [`pdbutil pdb2yaml -all ${file}`, `pdbutil merge -pdb=out ${file} x86_64.pdb`],
  },
  'pdb-types': {
    isCutElsewhere: true,
    files: within('pdb', 'x86_64.pdb records.pdb'),
    steps: (file) => [`pdbutil pretty -all -class-definitions=all ${file}`, ...laying(file)],
  },
  'pdb-symbols': {
    isCutElsewhere: true,
    files: within('pdb', 'x86_64.pdb i686.pdb x86_64.exe'),
    steps: (file) => [
      `symbolizer -relative-address -e ${stem(file)}.exe < ${stem(file)}.requests`,
      `debug-info ${stem(file)}.exe`,
    ],
  },
  'pdb-editor': { isCutElsewhere: true, files: [...PDBS, 'pdb/records.pdb'], steps: editing },
  codeview: {
    files: within('pdb', 'small.obj x86_64.obj records.obj'),
    sections: /debug\$/,
    steps: (file) => [`pdbutil dump -types -symbols -l -il -files ${file}`, ...laying(file)],
  },
  yaml: {
    files: within('pdb', 'small.yaml rare.yaml program.yaml'),
    isText: true,
    steps: (file) => [`pdbutil yaml2pdb -pdb=out ${file}`],
  },

  'raw-profile': { files: RAW, steps: merging },
  'indexed-profile': { files: INDEXED, steps: merging },
  'text-profile': { files: TEXT_PROFILES, isText: true, steps: merging },
  'temporal-profile': {
    isCutElsewhere: true,
    files: within('coverage', 'values.profdata'),
    steps: (file) => [`profdata order ${file}`],
  },
  correlation: {
    isCutElsewhere: true,
    files: within('coverage', 'by-binary by-dwarf'),
    sections: /llvm_cov|debug_(info|abbrev|str|addr)/,
    steps: (file) => [
      `profdata merge -text ${file === 'by-dwarf' ? '-debug-info' : '-binary-file'}=${file} ${file}.profraw`,
    ],
  },
  'sample-profile': { files: SAMPLES, steps: sampling },
  'text-samples': { files: TEXT_SAMPLES, isText: true, steps: sampling },
  'profile-editor': {
    isCutElsewhere: true,
    files: [RAW[0], INDEXED[0], SAMPLES[0], 'samples/contexts.ext'],
    steps: editing,
  },

  'coverage-mapping': {
    files: within('coverage', 'classify.o main.o classify-macos13.o classify-msvc.o'),
    sections: COVERAGE_SECTIONS,
    steps: (file) => [reporting, showing].flatMap((steps) => steps(`${file} -instr-profile=app.profdata`)),
  },
  'coverage-regions': {
    files: within('coverage', 'main.o classify.o'),
    isCutElsewhere: true,
    sections: /llvm_covfun/,
    steps: (file) => [reporting, showing].flatMap((steps) => steps(`${file} -instr-profile=app.profdata`)),
  },
  'old-coverage-mapping': {
    files: within('old', '1.o 3.o 4.o'),
    sections: COVERAGE_SECTIONS,
    steps: (file) => reporting(`${file} -instr-profile=7.profdata`),
  },
  'coverage-counts': {
    isCutElsewhere: true,
    files: within('coverage', 'app.profraw app.profdata'),
    steps: (file) => [reporting, showing].flatMap((steps) => steps(`app -instr-profile=${file}`)),
  },
  gcov: {
    files: within('coverage', 'gcc-small.gcno gcc-loops.gcda gcc-loops.gcno clang-loops.gcda clang-loops.gcno'),
    steps: (file) => [
      `cov gcov -t -a -b -u -f ${stem(file)}.gcda`,
      `cov gcov --intermediate-format ${stem(file)}.gcda`,
      `cov gcov -t -j -b -g ${stem(file)}.gcda`,
      `cov export -format=lcov ${stem(file)}.gcda`,
      `hot ${stem(file)}.gcda`,
    ],
  },
  lcov: {
    files: within('coverage', 'app.info'),
    isText: true,
    steps: (file) => [...reporting(file), ...showing(file), `hot ${file}`],
  },

  'ir-bitcode': { files: within('coverage', 'small.bc loops.bc'), steps: (file) => [`hot -json -blocks ${file}`] },
  'ir-text': {
    files: within('coverage', 'small.ll loops.ll'),
    isText: true,
    steps: (file) => [`hot -json -blocks ${file}`],
  },
  'hot-binary': {
    isCutElsewhere: true,
    files: within('coverage', 'loops counted'),
    sections: /llvm_|debug_|symtab/,
    steps: (file) => [`hot -json -blocks ${file} ${file}.profraw`],
  },
  'hot-counts': {
    isCutElsewhere: true,
    files: within('coverage', 'loops.profraw counted.profraw'),
    steps: (file) => [`hot ${stem(file)} ${file}`],
  },
  'hot-samples': {
    isCutElsewhere: true,
    files: within('samples', 'loops.prof'),
    isText: true,
    steps: (file) => [`hot ../coverage/loops ${file}`],
  },

  demangle: {
    files: within('names', 'rare declarations expressions msvc rust'),
    isText: true,
    isLineByLine: true,
    steps: (file) => [`demangle ${file}`],
  },
  'crash-log': {
    files: ['dwarf/crash.log', ...Object.keys(TRACE_CASES).map((_, index) => `logs/${index}.log`)],
    isText: true,
    steps: (file) => [`trace -search=../dwarf/ids -binary=../dwarf/clang5 < ${file}`],
  },
  'crashed-binary': {
    files: within('dwarf', 'moved'),
    isCutElsewhere: true,
    steps: (file) => [`trace -search=ids -binary=${file} < ${file}.log`],
  },
  markup: {
    files: within('dwarf', 'markup.log'),
    isText: true,
    steps: (file) => [`symbolizer -filter-markup -debug-file-directory=ids < ${file}`],
  },
  'address-list': {
    files: within('dwarf', 'clang5.requests addresses'),
    isText: true,
    steps: (file) => [`symbolizer -output-style=JSON -e clang5 < ${file}`, `addr2line -fiC -e clang5 < ${file}`],
  },
  'mri-script': { files: within('objects', 'script.mri'), isText: true, steps: (file) => [`ar -M < ${file}`] },
  'response-file': { files: within('objects', 'arguments.rsp'), isText: true, steps: (file) => [`nm @${file}`] },
  'symbol-list': {
    files: within('objects', 'renames.txt'),
    isText: true,
    steps: (file) => [
      `objcopy -redefine-syms=${file} gnu.o out`,
      ...['-w', '-regex'].map((kind) => `objcopy ${kind} -localize-symbols=${file} gnu.o out`),
    ],
  },
};

/** Otherwise nearly every damaged record would be refused for its checksum alone. */
function withIhexChecksums(bytes) {
  const text = bytes.toString('latin1').replace(/^:((?:[\dA-F]{2})+)[\dA-F]{2}(?=\r?$)/gm, (_, record) => {
    const sum = Buffer.from(record, 'hex').reduce((total, byte) => total + byte, 0);
    return `:${record}${Buffer.of(-sum & 0xff).toString('hex')}`;
  });
  return Buffer.from(text, 'latin1');
}
