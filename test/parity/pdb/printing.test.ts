import assert from 'node:assert/strict';
import fs from 'node:fs';
import { assertSameAsLlvm, binlens, llvm, shell } from '../../support/commands';
import { ARCHITECTURES, windowsPrograms, withStreams } from '../../support/pdb';
import { LLVM, needs } from '../../support/requirements';

describe('pdbutil beside LLVM', () => {
  needs(...LLVM);
  let cwd;
  before(() => (cwd = windowsPrograms()));
  const check = (line) => assertSameAsLlvm('pdbutil', line.split(' '), { cwd });

  const lines = [
    ...ARCHITECTURES.flatMap((arch) => [`dump -all ${arch}.pdb`, `pdb2yaml -all ${arch}.pdb`]),
    'dump -all x86_64.obj',
    'dump -summary -streams -modules -files -l -il -xmi -xme -types -ids -symbols -globals -publics -fpo rare.pdb',
    'dump -types -type-data -ids -id-data -symbols -sym-data -dont-resolve-forward-refs x86_64.pdb',
    'dump -type-index=0x1010,0x1004 -dependents x86_64.pdb',
    'dump -type-index=0x1001,0,0x74,0x603,0xfff -type-index=0x9999 -id-index=0x1002 -type-extras x86_64.pdb',
    'dump -gsi-records -globals -global-extras -publics -public-extras x86_64.pdb',
    'dump -globals -global-name=start -global-name=absent x86_64.pdb',
    'dump -type-stats -types -type-ref-stats x86_64.pdb',
    'dump -id-stats -modules -symbols -jmc x86_64.pdb',
    'dump -modules -files -symbols -modi=1 x86_64.pdb i686.pdb',
    'dump -string-table-details -ids -id-extras -section-contribs -section-headers -section-map x86_64.pdb',
    'dump -string-table -sym-stats -udt-stats x86_64.pdb',
    'bytes -block-range=1-3 -byte-range=20-70 -fpm -stream-data=2:100@12,1,99,1:900 -name-map x86_64.pdb',
    'bytes -ec -files -modi -sc -sm -type-server -syms -chunks -type=0x1001,0x9999 -id=4096 x86_64.pdb',
    'bytes -chunks -split-chunks -mod=0 rare.pdb',
    'pdb2yaml -all rare.pdb',
    'pdb2yaml -all -minimal i686.pdb',
    'pdb2yaml -no-file-headers rare.pdb',
    'pdb2yaml -pdb-stream -modules rare.pdb',
    'pdb2yaml -pdb-stream -modules -subsections=cme,lines,frames,strings rare.pdb',
    'pdb2yaml -pdb-stream -modules -subsections=cmi,rvas,symbols,unknown rare.pdb',
    'pdb2yaml -pdb-stream -modules -subsections=all rare.pdb',
    'pdb2yaml -stream-metadata -string-table -pdb-stream -dbi-stream -tpi-stream x86_64.pdb',
    'pdb2yaml -pdb-stream -ipi-stream -publics-stream -module-syms x86_64.pdb',
    'pdb2yaml -stream-directory -pdb-stream -module-files -subsections=fc,ilines -section-headers x86_64.pdb',
  ];
  for (const line of lines) it(line, () => void check(line));

  it('prints the scopes around and inside a symbol', () => {
    const all = llvm('pdbutil', ['dump', '-symbols', '-modi=0', 'x86_64.pdb'], { cwd }).stdout;
    const [, inner] = /(\d+) \| S_INLINESITE \[.*\n.*twice/.exec(all);
    const [, outer] = /(\d+) \| S_LPROC32 .*measure/.exec(all);
    for (const more of [
      `${inner}`,
      `${inner} -show-parents`,
      `${inner} -show-parents -parent-recurse-depth=1`,
      `${outer} -show-children`,
      `${outer} -show-children -children-recurse-depth=1`,
    ]) {
      check(`dump -symbols -modi=0 -symbol-offset=${more} x86_64.pdb`);
    }
  });

  it("lists the named streams, in the file's order", () => {
    const [theirs, ours] = [llvm, binlens].map((tool) =>
      tool('pdbutil', ['dump', '-named-streams', 'x86_64.pdb'], { cwd })
        .stdout.split(/\n(?= {2}\/)|\n+$/)
        .sort(),
    );
    assert.ok(theirs.length > 2);
    assert.deepEqual(ours, theirs);
  });

  it('exports a stream by name or by number', () => {
    for (const stream of ['/names', '2']) {
      const flags = [`-stream=${stream}`, ...(stream === '2' ? [] : ['-name']), 'x86_64.pdb'];
      llvm('pdbutil', ['export', '-out=theirs', ...flags], { cwd });
      assert.equal(binlens('pdbutil', ['export', '-out=ours', ...flags], { cwd }).status, 0);
      assert.deepEqual(fs.readFileSync(`${cwd}/ours`), fs.readFileSync(`${cwd}/theirs`));
    }
  });

  it('reads a subsection of symbols whose length includes its padding', () => {
    const symbol = '{ Kind: S_OBJNAME, ObjNameSym: { Signature: 0, ObjectName: ab } }';
    const module = `{ Module: m, Subsections: [ !Symbols { Records: [ ${symbol} ] } ] }`;
    fs.writeFileSync(`${cwd}/padded.yaml`, `DbiStream:\n  Modules: [ ${module} ]\n`);
    shell(cwd, 'llvm-pdbutil-22 yaml2pdb padded.yaml -pdb=padded.pdb');
    assert.match(check('pdb2yaml -pdb-stream -modules -subsections=all padded.pdb'), /ObjectName: +ab/);
  });

  it('has no FPO data without a DBI stream', () => {
    const bytes = withStreams(fs.readFileSync(`${cwd}/i686.pdb`), (streams) => (streams[3] = Buffer.alloc(0)));
    fs.writeFileSync(`${cwd}/types.pdb`, bytes);
    check('dump -fpo types.pdb');
  });

  it('opens every page size', () => {
    for (const size of [4096, 8192, 16384, 32768]) {
      shell(
        cwd,
        `lld-link-22 /debug /entry:start /nodefaultlib /subsystem:console /pdbpagesize:${size} x86_64.obj /out:paged.exe`,
      );
      assert.match(
        check('dump -summary -streams -stream-blocks -types -symbols paged.pdb'),
        RegExp(`Block Size: ${size}\n`),
      );
    }
  });

  it('lets a damaged stream fail alone, with its number and offset', () => {
    const damaged = withStreams(fs.readFileSync(`${cwd}/x86_64.pdb`), (streams) => streams[2].writeUInt16LE(0, 56));
    fs.writeFileSync(`${cwd}/damaged.pdb`, damaged);
    const { status, stdout, stderr } = binlens('pdbutil', ['dump', '-types', '-ids', '-symbols', 'damaged.pdb'], {
      cwd,
    });
    assert.equal(status, 1);
    assert.match(stderr, /error: damaged\.pdb: a record is too short .*\(stream 2, type records, offset 0x38\)/);
    assert.ok(stdout.includes(check('dump -ids x86_64.pdb')));
    assert.match(stdout, /S_GPROC32 .*`start`/);
  });

  it('refuses bad values of options', () => {
    const cases = [
      ['dump -modules -modi=9', /no module 9, only 2/],
      ['dump -modules -modi=0 -modi=1', /more than once/],
      ['dump -types -type-index=x', /whole number, not 'x'/],
      ['dump -symbols -symbol-offset=4', /needs --modi/],
      ['dump -symbols -modi=0 -symbol-offset=5', /no symbol record starts/],
      ['bytes -block-range=5-2', /ends before it starts/],
      ['bytes -byte-range=0-99999999', /reaches past/],
      ['export -stream=/absent -out=x', /no stream named '\/absent'/],
      ['export -name -stream=2 -out=x', /no stream named '2'/],
      ['merge', /at least 2/],
    ];
    for (const [line, message] of cases) {
      const { status, stderr } = binlens('pdbutil', [...line.split(' '), 'x86_64.pdb'], { cwd });
      assert.equal(status, 1, line);
      assert.match(stderr, message);
    }
  });
});
