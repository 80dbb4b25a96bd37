import assert from 'node:assert/strict';
import fs from 'node:fs';
import path from 'node:path';
import { CancellationTokenSource, LSPErrorCodes } from 'vscode-languageserver/node';
import { snapshot } from '../../support/archives';
import { ROOT, run, shell } from '../../support/commands';
import { Server } from '../../support/lsp';
import { LLVM, needs } from '../../support/requirements';
import { APP_STATUS, rewriteInputs } from '../../support/rewrite-inputs';
import { scratch, writeFiles } from '../../support/scratch';

describe('rewriting actions', () => {
  needs(...LLVM);
  let server, folder, undoFolder;
  const at = (name) => path.join(folder, name);
  const ask = (name, params) => server.request(`binlens/rewrite/${name}`, params);
  const prepare = (file, action, more) => ask('prepare', { id: 'one', action, cwd: folder, file: at(file), ...more });
  const apply = () => ask('apply', { id: 'one', undo: { folder: undoFolder, title: 'A change' } });
  const undo = (id, force) => ask('undo', { undoFolder, id, force });
  const stripInPlace = async () => (
    await prepare('app', { action: 'strip' }, { output: at('app') }),
    (await apply()).change
  );
  const listed = ({ differences }, verb, noun) =>
    differences.find((each) => each.verb === verb && each.noun === noun)?.items.map(({ name }) => name);

  before(async () => (server = await Server.start(scratch())));
  after(() => Server.stopAll());
  beforeEach(() => {
    folder = rewriteInputs();
    undoFolder = path.join(scratch(), 'undo');
  });

  for (const [file, action, output] of [
    ['app', { action: 'strip', level: 'all' }, 'app.stripped'],
    ['libapp.a', { action: 'strip', level: 'debug' }, 'libapp.stripped.a'],
    ['app.o', { action: 'strip', level: 'unneeded' }, 'app.stripped.o'],
    ['app', { action: 'splitDebugInfo' }, 'app.stripped'],
    ['firmware.elf', { action: 'convert', format: 'srec' }, 'firmware.srec'],
    ['payload.txt', { action: 'embed', target: 'elf64-x86-64' }, 'payload.txt.o'],
    [
      'mac.o',
      { action: 'removeSections', sections: ['__DWARF,__apple_names', '__LD,__compact_unwind'] },
      'mac.edited.o',
    ],
    ['app', { action: 'dumpSection', section: '.text' }, 'app.text.bin'],
    ['app.o', { action: 'addSection', section: "it's $(a) *", contents: 'payload.txt' }, 'app.edited.o'],
    ['app', { action: 'updateSection', section: '.comment', contents: 'payload.txt' }, 'app.edited'],
    ['app.o', { action: 'renameSection', section: '.text', to: '.fast' }, 'app.edited.o'],
    ['app.o', { action: 'renameSymbol', symbol: 'api_one', to: 'api_1' }, 'app.edited.o'],
    ['app.o', { action: 'localizeSymbols', symbols: ['api_one', 'api_two'] }, 'app.edited.o'],
    ['mac.o', { action: 'globalizeSymbols', symbols: ['_helper'] }, 'mac.edited.o'],
    ['libapp.a', { action: 'weakenSymbols', symbols: ['api_one'] }, 'libapp.edited.a'],
    ['app', { action: 'objcopy', args: "-R '.comment' --dump-section .text=code" }, 'app.edited'],
  ]) {
    it(`${action.action} on ${file} writes nothing at first, then what its command line makes LLVM write`, async () => {
      const before = snapshot(folder);
      const preview = await prepare(file, action);
      assert.deepEqual(snapshot(folder), before);
      assert.deepEqual(await apply(), {});
      assert.equal(preview.output, at(output));
      assert.deepEqual(
        [preview.sizeBefore, preview.sizeAfter],
        [file, output].map((name) => fs.statSync(at(name)).size),
      );
      const reference = rewriteInputs();
      shell(reference, `binlens() { shift; llvm-objcopy-22 "$@"; }; ${preview.commands.join('; ')}`);
      assert.deepEqual(snapshot(folder), snapshot(reference));
    });
  }

  it('compresses and decompresses debug sections', async () => {
    const info = (name) => shell(folder, `llvm-dwarfdump-22 ${name} | tail -n +2`);
    const compressed = (name) => / C /.test(shell(folder, `llvm-readelf-22 -SW ${name} | grep debug_info`));
    writeFiles(folder, { 'long.c': Array.from({ length: 200 }, (_, index) => `int variable_${index};`).join('\n') });
    shell(folder, 'clang-22 -g -c long.c');
    const preview = await prepare('long.o', { action: 'compressDebugSections', compression: 'zstd' });
    assert.ok(listed(preview, 'Changes', 'section').includes('.debug_info'));
    await apply();
    await prepare('long.compressed.o', { action: 'decompressDebugSections' }, { output: 'plain.o' });
    await apply();
    assert.deepEqual(['long.compressed.o', 'plain.o'].map(compressed), [true, false]);
    assert.equal(info('plain.o'), info('long.o'));
  });

  it('names the sections and symbols that go or change', async () => {
    const stripped = await prepare('app.o', { action: 'strip', level: 'unneeded' });
    assert.ok(listed(stripped, 'Removes', 'section').includes('.debug_info'));
    assert.deepEqual(listed(stripped, 'Removes', 'symbol').sort(), ['app.c', 'calls', 'helper']);
    const weakened = await prepare('app.o', { action: 'weakenSymbols', symbols: ['api_one'] });
    assert.deepEqual(weakened.differences, [
      { verb: 'Changes', noun: 'symbol', count: 1, items: [{ name: 'api_one', detail: 'global → weak' }] },
    ]);
    assert.match((await prepare('libapp.a', { action: 'strip' })).warnings.join(), /no longer links/);
  });

  it("lists a file's real sections and symbols", async () => {
    const { formats, sections } = await ask('outline', { path: at('mac.o') });
    assert.deepEqual([formats, sections[0].name], [['macho'], '__TEXT,__text']);
    const names = async (among, text) =>
      (await ask('symbols', { path: at('libapp.a'), among, text })).symbols.map(({ name }) => name);
    assert.deepEqual((await names('local', '')).sort(), ['calls', 'helper']);
    assert.deepEqual(await names('global', 'API'), ['api_one', 'api_two']);
    await assert.rejects(ask('outline', { path: at('app.c') }), /app\.c: the file was not recognized/);
  });

  it('takes a name with wildcards, and a file named like an option, literally', async () => {
    shell(folder, `llvm-objcopy-22 '--add-section=.d*=payload.txt' app.o ./-R`);
    const preview = await prepare('-R', { action: 'removeSections', sections: ['.d*'] });
    assert.deepEqual(listed(preview, 'Removes', 'section'), ['.d*']);
    assert.deepEqual(preview.commands, ["binlens objcopy '--remove-section=.d\\*' ./-R ./-R.edited"]);
  });

  it('finds a free name, unless it may reuse one', async () => {
    writeFiles(folder, { 'app.stripped': 'mine' });
    assert.equal((await prepare('app', { action: 'strip' })).output, at('app.stripped-2'));
    const { files } = await prepare('app', { action: 'strip' }, { reuseNames: true });
    assert.deepEqual(
      files.map(({ path, replaces }) => [path, replaces]),
      [[at('app.stripped'), true]],
    );
  });

  it('says how large far-apart firmware would be, and which section makes it so', async () => {
    const gap = await prepare('firmware.elf', { action: 'convert', format: 'binary' });
    const text = Number(/^\.text +(\d+)/m.exec(shell(folder, 'llvm-size-22 -A firmware.elf'))[1]);
    const strays = [{ name: '.data', address: '0x20000000' }];
    assert.deepEqual(gap, {
      kind: 'farApart',
      size: 402_653_188,
      mainAddress: '0x8000000',
      strays,
      sizeWithoutStrays: text,
    });
    await assert.rejects(apply(), /lapsed/);
    const lean = await prepare('firmware.elf', { action: 'convert', format: 'binary', without: ['.data'] });
    assert.deepEqual(
      [lean.sizeAfter, listed(lean, 'Holds', 'section'), listed(lean, 'Leaves out', 'section')],
      [text, ['.text'], ['.data']],
    );
  });

  it('blames the data, not the code, where RAM lies below flash', async () => {
    writeFiles(folder, { 'low.s': '.text\n.fill 64\n.data\n.long 1\n' });
    shell(
      folder,
      'clang-22 --target=thumbv7m-none-eabi -c low.s; ld.lld-22 -e 0 --image-base=0 -Ttext=0x60000000 -Tdata=0x20000000 low.o -o low',
    );
    assert.deepEqual((await prepare('low', { action: 'convert', format: 'binary' })).strays, [
      { name: '.data', address: '0x20000000' },
    ]);
  });

  it('undoes a change in place through a link, with its mode and date, in a later server', async () => {
    shell(folder, 'mv app real; ln -s real app; chmod 750 real; touch -d 2020-01-01 real');
    const before = snapshot(folder);
    const { id } = await stripInPlace();
    assert.equal(run(at('app'), []).status, APP_STATUS);
    assert.equal(fs.statSync(at('real')).mode & 0o777, 0o750);
    assert.notDeepEqual(snapshot(folder), before);

    await server.stop();
    server = await Server.start(scratch());
    assert.deepEqual(
      (await ask('history', { undoFolder })).map(({ title, paths }) => [title, paths]),
      [['A change', [at('app')]]],
    );
    assert.deepEqual(await undo(id), { changedSince: [] });
    assert.deepEqual(snapshot(folder), before);
    assert.equal(fs.statSync(at('app')).mtime.toISOString(), '2020-01-01T00:00:00.000Z');
    assert.deepEqual(fs.readdirSync(undoFolder), []);
  });

  it('undoes over a newer build only when told to, and never from a damaged copy', async () => {
    const original = fs.readFileSync(at('app'));
    const { id } = await stripInPlace();
    writeFiles(folder, { app: 'rebuilt' });
    assert.deepEqual(await undo(id), { changedSince: [at('app')] });
    writeFiles(undoFolder, { [`${id}/0`]: original.subarray(1) });
    await assert.rejects(undo(id, true), /missing or damaged/);
    assert.equal(fs.readFileSync(at('app'), 'utf8'), 'rebuilt');
    writeFiles(undoFolder, { [`${id}/0`]: original });
    await undo(id, true);
    assert.ok(fs.readFileSync(at('app')).equals(original));
  });

  it('keeps the newest twenty changes, and leaves those of another version alone', async () => {
    const manifest = (version) => JSON.stringify({ version, title: 'Old', time: 0, files: [] });
    for (let count = 10; count < 35; count++)
      writeFiles(undoFolder, { [`10000000000${count}-00000000/change.json`]: manifest(1) });
    writeFiles(undoFolder, { '1000000000000-00000000/change.json': manifest(2) });
    const { id } = await stripInPlace();
    const history = await ask('history', { undoFolder });
    assert.deepEqual([history.length, history[0].id, fs.readdirSync(undoFolder).length], [20, id, 21]);
  });

  it('writes nothing if the input changed after the preview, or the original cannot be kept', async () => {
    await prepare('app', { action: 'strip' }, { output: at('app') });
    fs.appendFileSync(at('app'), 'more');
    const before = snapshot(folder);
    await assert.rejects(apply(), /app: it has changed since the preview/);
    undoFolder = at('app.c/undo');
    await assert.rejects(stripInPlace(), /Not a directory/);
    assert.deepEqual(snapshot(folder), before);
  });

  it('answers while it writes, and leaves nothing behind when cancelled', async () => {
    const before = fs.readdirSync(folder);
    await prepare('firmware.elf', { action: 'objcopy', args: ['-O', 'binary', '--pad-to=0x800000000'] });
    const isWriting = new Promise((resolve) =>
      server.connection.onNotification(
        'binlens/rewrite/progress',
        ({ message }) => /^Writing .*: \d+ MB$/.test(message) && resolve(),
      ),
    );
    const cancellation = new CancellationTokenSource();
    const applying = server.connection.sendRequest('binlens/rewrite/apply', { id: 'one' }, cancellation.token);
    await isWriting;
    assert.deepEqual(await ask('history', { undoFolder }), []);
    cancellation.cancel();
    await assert.rejects(applying, { code: LSPErrorCodes.RequestCancelled });
    assert.deepEqual(fs.readdirSync(folder), before);
  });

  it('makes the links of --build-id-link-dir', async () => {
    await prepare('app', { action: 'objcopy', args: '-g --build-id-link-dir=ids --build-id-link-input=.debug' });
    await apply();
    const id = /Build ID: (\w+)/.exec(shell(folder, 'llvm-readelf-22 -n app'))[1];
    assert.equal(fs.statSync(at(`ids/${id.slice(0, 2)}/${id.slice(2)}.debug`)).ino, fs.statSync(at('app')).ino);
  });

  for (const [file, action, message, more] of [
    ['mac.o', { action: 'splitDebugInfo' }, /applies to ELF and COFF, not to Mach-O\. Run dsymutil/],
    ['libapp.a', { action: 'convert', format: 'ihex' }, /a single object or program/],
    ['firmware.elf', { action: 'splitDebugInfo' }, /no debug sections/],
    ['app', { action: 'convert', format: 'ihex' }, /cannot replace app/, { output: 'app' }],
    ['app', { action: 'shrink' }, /no action named "shrink"/],
    ['app', { action: 'strip', level: 'most' }, /"level" must be one of all, debug, unneeded/],
    ['app', { action: 'removeSections', sections: '.text' }, /needs "sections", a list of strings/],
    ['app', { action: 'objcopy', args: '--no-such-option' }, /no-such-option/],
    ['app', { action: 'objcopy', args: '--dump-section=.text=-' }, /only ordinary files/],
    ['app', { action: 'objcopy', args: '-g app.o' }, /without file names/, { output: 'app' }],
    ['absent', { action: 'strip' }, /absent: No such file/],
  ]) {
    it(`refuses ${JSON.stringify(action)} on ${file}`, () => assert.rejects(prepare(file, action, more), message));
  }

  it('keeps the rewriters out of what the server loads at its start', () => {
    const sources = (bundle) =>
      JSON.parse(fs.readFileSync(path.join(ROOT, 'dist/tools', `${bundle}.js.map`), 'utf8')).sources;
    const hasRewriters = (bundle) => sources(bundle).some((source) => source.includes('engine/rewrite/'));
    assert.deepEqual(['lsp', 'rewrite-worker'].map(hasRewriters), [false, true]);
  });
});
