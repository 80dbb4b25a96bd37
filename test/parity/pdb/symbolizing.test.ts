import assert from 'node:assert/strict';
import fs from 'node:fs';
import path from 'node:path';
import { PdbFile } from '../../../server/src/engine/formats/pdb/file';
import { DebugSearch } from '../../../server/src/engine/symbolize/debug-search';
import { SymbolizableModule } from '../../../server/src/engine/symbolize/module';
import { PdbInfo } from '../../../server/src/engine/symbolize/pdb/info';
import { disk } from '../../../server/src/host/disk';
import { assertSameAsLlvm, binlens, llvm, shell } from '../../support/commands';
import { assertSurvivesDamage } from '../../support/damage';
import { Server } from '../../support/lsp';
import { ARCHITECTURES, windowsPrograms, withStreams } from '../../support/pdb';
import { LLVM, needs } from '../../support/requirements';
import { scratch } from '../../support/scratch';
import { callInOuter, CHAIN, hex, trace } from '../../support/traces';

const IMAGE_BASE = 0x140000000n;
const AT_CALL = ['leaf c.c:3', 'outer c.c:7'];

function codeAddresses(cwd, file) {
  const [, size, start] = /^\.text +(\d+) +(\d+)/m.exec(llvm('size', ['-A', file], { cwd }).stdout);
  return Array.from({ length: Number(size) }, (_, offset) => BigInt(start) + BigInt(offset));
}

describe('symbolizing with a PDB', () => {
  needs(...LLVM);
  afterEach(() => Server.stopAll());

  let built, start, call, after, guid, otherGuid;
  const guidOf = (file) => /GUID: (\S+)/.exec(llvm('pdbutil', ['dump', '-summary', file], { cwd: built }).stdout)[1];
  /** A folder with the source, the image, and the files that `places` maps to their new paths. */
  const layout = (places) =>
    scratch(
      Object.fromEntries(
        Object.entries({ 'c.c': 'c.c', 'app.exe': 'bin/app.exe', ...places }).map(([from, to]) => [
          to,
          fs.readFileSync(path.join(built, from)),
        ]),
      ),
    );
  const symbolize = (cwd, ...args) =>
    binlens('symbolizer', ['-p', '-e', 'bin/app.exe', ...args, `0x${hex(call)}`], { cwd });

  before(() => {
    built = scratch({ 'c.c': CHAIN });
    shell(
      built,
      `link='lld-link-22 /entry:main /nodefaultlib /subsystem:console c.obj'
      clang-22 --target=x86_64-pc-windows-msvc -g -gcodeview -O1 -c c.c -o c.obj
      $link /debug '/pdbaltpath:D:\\ci\\app.pdb' /out:app.exe
      $link /debug /stack:99999 /out:other.exe
      $link /debug:symtab /out:named.exe`,
    );
    ({ start, call, after } = callInOuter(built, 'named.exe'));
    [guid, otherGuid] = ['app.pdb', 'other.pdb'].map(guidOf);
  });

  for (const arch of ARCHITECTURES) {
    it(`answers as LLVM does for every byte of ${arch} code`, () => {
      const cwd = windowsPrograms();
      const input = codeAddresses(cwd, `${arch}.exe`)
        .map((address) => `0x${hex(address)}\n`)
        .join('');
      assert.match(
        assertSameAsLlvm('symbolizer', ['-p', '-e', `${arch}.exe`], { cwd, input }),
        /twice at .*\n \(inlined by\) Meter::read at/,
      );
      for (const options of ['--no-inlines --functions=short -s', '--output-style=JSON --no-demangle']) {
        assertSameAsLlvm('symbolizer', [...options.split(' '), '-e', `${arch}.exe`], { cwd, input });
      }
    });
  }

  it("gives each instruction the line row of LLVM's innermost frame", () => {
    const cwd = windowsPrograms();
    const addresses = codeAddresses(cwd, 'x86_64.exe');
    const module = new SymbolizableModule(path.join(cwd, 'x86_64.exe'), disk);
    const [unit] = module.compileUnits();
    assert.match(unit.name, /program\.cpp$/);
    const rows = unit.ranges.flatMap((range) =>
      module.lineRows(range).map((row) => {
        const start = range.start + BigInt(row.offset);
        return { ...row, start, end: start + BigInt(row.size) };
      }),
    );
    const answers = llvm(
      'symbolizer',
      ['--output-style=JSON', '-e', 'x86_64.exe', ...addresses.map((address) => `0x${hex(address)}`)],
      { cwd },
    );
    assert.deepEqual(
      addresses.map((address) => rows.find((row) => row.start <= address && address < row.end)?.line ?? 0),
      JSON.parse(answers.stdout).map(({ Symbol }) => Symbol[0].Line),
    );
  });

  it('finds the PDB by its GUID and age, renamed beside the image or in a symbol store', () => {
    const key = `${guid.replace(/[{}-]/g, '')}1`;
    const places = [
      'bin/app.pdb',
      'bin/renamed.pdb',
      `store/app.pdb/${key}/app.pdb`,
      `store/ap/app.pdb/${key}/app.pdb`,
    ];
    for (const place of places) {
      const { stdout, stderr } = symbolize(
        layout({ 'other.pdb': 'app.pdb', 'app.pdb': place }),
        '--debug-file-directory=store',
      );
      assert.match(stdout, /^leaf at .*c\.c:3:\d+\n \(inlined by\) outer at .*c\.c:7/, place);
      assert.equal(stderr, '');
    }
  });

  it('passes over the PDB of another build, and gives both identities', () => {
    const { stdout, stderr } = symbolize(layout({ 'other.pdb': 'bin/app.pdb' }));
    assert.equal(stdout, '?? at ??:0:0\n\n');
    assert.ok(
      stderr.includes(`app.pdb is from another build: it is ${otherGuid} age 1, but bin/app.exe needs ${guid} age 1`),
      stderr,
    );
    assert.ok(symbolize(layout({})).stderr.includes(`D:\\ci\\app.pdb (${guid} age 1), which was not found`));
  });

  it('resolves a trace with or without the image base, with the PDB anywhere in the workspace', () => {
    const folder = layout({ 'other.pdb': 'bin/app.pdb', 'app.pdb': 'archive/june/symbols.pdb' });
    for (const frame of [`app+0x${hex(after - IMAGE_BASE)}`, `app!outer+0x${hex(after - start)}`]) {
      assert.deepEqual(trace(folder, `${frame}\r\n`).sites, AT_CALL, frame);
    }
    const { sites, stderr } = trace(folder, `app.exe+0x${hex(after)}\n`);
    assert.deepEqual(sites, AT_CALL);
    assert.match(stderr, /includes the image base, 0x140000000/);
  });

  it('shows inline frames in a hover', async () => {
    const server = await Server.start(layout({ 'app.pdb': 'symbols/app.pdb' }));
    await server.edit('untitled:log', `app.exe+0x${hex(after - IMAGE_BASE)}\n`);
    assert.match(await server.hover('untitled:log', 1, 11), /leaf[^]*c\\?\.c:3[^]*outer[^]*c\\?\.c:7/);
  });

  it('answers from a damaged PDB without throwing', () => {
    const cwd = windowsPrograms();
    const addresses = codeAddresses(cwd, 'x86_64.exe').filter((_, row) => row % 16 === 0);
    const search = new DebugSearch(disk, { skipLineZero: true }, () => {});
    const compact = withStreams(fs.readFileSync(`${cwd}/x86_64.pdb`), () => {});
    assertSurvivesDamage(compact, (source) => {
      const info = new PdbInfo(new PdbFile(source), IMAGE_BASE, search);
      addresses.map((address) => [info.frames(address), info.symbols.at(address), info.notesAt(address)]);
      info.compileUnits();
      info.symbols.named('start');
      info.lineRows({ start: addresses[0], end: addresses.at(-1) });
    });
  });
});
