import assert from 'node:assert/strict';
import fs from 'node:fs';
import path from 'node:path';
import { ROOT, shell } from '../../support/commands';
import { Server } from '../../support/lsp';
import { crossCompile } from '../../support/objects';
import { LLVM, needs } from '../../support/requirements';
import { scratch } from '../../support/scratch';
import { buildIdOf, callInOuter, CHAIN, hex } from '../../support/traces';
import { becomes } from '../../support/wait';

const LOG = 'untitled:Untitled-1';
const at = (line, character = 0) => ({ line, character });

/** Each hint as `LINE: TEXT`. Lines count from 0. */
async function hints(server, file, from = 0, to = 1000) {
  const all = await server.about('textDocument/inlayHint', file, { range: { start: at(from), end: at(to) } });
  return all.map(({ position, label }) => `${position.line}: ${label.map(({ value }) => value).join('')}`);
}

const links = async (server, file) =>
  (await server.about('textDocument/documentLink', file)).map(
    ({ range, target }) => `${range.start.line}: ${target.replace(/.*\/|,\d+$/g, '')}`,
  );

describe('traces over LSP', () => {
  needs(...LLVM);
  afterEach(() => Server.stopAll());

  let built, call, after, id, frame;
  const copy = (...names) =>
    scratch(
      Object.fromEntries([
        ['src/c.c', CHAIN],
        ...names.map((name) => [name, fs.readFileSync(`${built}/${path.basename(name)}`)]),
      ]),
    );
  before(() => {
    built = scratch({ 'src/c.c': CHAIN });
    crossCompile(built, 'linux', `-g -ffile-prefix-map=${built}=/ci/job src/c.c -o c.o`);
    shell(
      built,
      'for name in app other; do ld.lld-22 -e main --build-id=sha1 --defsym=$name=1 c.o -o $name; done; ld.lld-22 -pie -e main c.o -o moving',
    );
    ({ call, after } = callInOuter(built, 'app'));
    id = buildIdOf(built, 'app');
    frame = `    #0 0x${hex(call)}  (/ci/app+0x${hex(call)}) (BuildId: ${id})`;
  });
  const HINT = 'leaf c.c:3 inlined into outer c.c:7';

  it('gives a frame a hover, a hint, a link and a definition', async () => {
    const server = await Server.start(copy('build/app', 'other'));
    await server.edit(LOG, `😀 start\r\n${frame}\r\n    #1 0x1 in main /ci/job/src/c.c:11:18\r\n`);
    for (const column of [9, 25]) {
      const hover = await server.hover(LOG, 2, column);
      assert.match(
        hover,
        /^\*\*`leaf`\*\* at \[`src\/c\.c:3`\]\(file:.*\n\n```cpp\nsink\(x\);\n```\n\n- inlined into \*\*`outer`\*\* at \[`src\/c\.c:7`\]/,
      );
      assert.match(hover, /in `build\/app`, found by build ID\.$/);
    }
    assert.deepEqual(await hints(server, LOG), [`1: ${HINT}`]);
    assert.deepEqual(await links(server, LOG), ['1: c.c#L3', '2: c.c#L11']);
    const [{ uri, range }] = await server.about('textDocument/definition', LOG, { position: at(1, 5) });
    assert.deepEqual([uri, range.start], [server.uri('src/c.c'), at(2, 2)]);
  });

  it('hovers addresses in prose and comments, mangled names anywhere, and no number in code', async () => {
    const folder = copy('app');
    const server = await Server.start(folder);
    const counter = /^(\w+) B counter/m.exec(shell(folder, 'llvm-nm-22 app'))[1];
    await server.edit('app.map', `${counter} counter\nsize 0x12345678`);
    assert.match(await server.hover('app.map', 1, 3), /`counter`.*c\.c:5/);
    assert.equal(await server.hover('app.map', 2, 9), undefined);

    await server.edit(
      'x.c',
      `long pc = 0x${hex(call)}; // died at 0x${hex(call)}\nvoid _ZN2ns1fEPKc(); // ?f@@YAXH@Z.`,
      'c',
    );
    assert.equal(await server.hover('x.c', 1, 13), undefined);
    assert.match(await server.hover('x.c', 1, 34), /`leaf`/);
    assert.equal(await server.hover('x.c', 2, 9), '```cpp\nns::f(char const*)\n```');
    assert.match(await server.hover('x.c', 2, 26), /void __cdecl f\(int\)/);
    await server.edit(LOG, `#define BASE 0x${hex(call)}`, 'c');
    assert.equal(await server.hover(LOG, 1, 16), undefined);
  });

  it('follows binaries as they come, change and go', async () => {
    const folder = copy();
    const server = await Server.start(folder);
    await server.edit(LOG, frame);
    assert.deepEqual(await hints(server, LOG), ['0: ? app not found']);
    fs.copyFileSync(`${built}/other`, `${folder}/app`);
    await server.filesChanged('app');
    assert.deepEqual(await hints(server, LOG), ['0: ? another build']);
    assert.match(await server.hover(LOG, 1, 25), /Not resolved.*where the log has/);
    fs.writeFileSync(`${folder}/app`, fs.readFileSync(`${built}/app`));
    await becomes(() => hints(server, LOG), [`0: ${HINT}`]);
    fs.rmSync(`${folder}/app`);
    await becomes(() => hints(server, LOG), ['0: ? app not found']);
  });

  it('searches the folders that the settings add, and can leave hints out', async () => {
    const settings = { symbols: { searchPaths: [copy('app')], inlayHints: false } };
    const server = await Server.start(scratch(), { settings });
    await server.edit(LOG, frame);
    assert.match(await server.hover(LOG, 1, 25), /`leaf`/);
    assert.deepEqual(await hints(server, LOG), []);
  });

  describe('where several binaries fit', () => {
    let folder, storageFolder, file;
    const start = async (text = `PC: 0x${hex(call, 8)}`) => {
      const server = await Server.start(folder, { initializationOptions: { storageFolder, choosesBinaries: true } });
      await server.edit(LOG, text);
      return server;
    };
    const choose = async (server, name, more) => {
      const { key, options } = await server.request('binlens/binaryOptions', { uri: LOG, position: at(0, 6) });
      const { choice } = options.find((option) => option.choice.path === `${folder}/${name}`);
      await server.request('binlens/chooseBinary', { key, choice: { ...choice, ...more } });
    };
    beforeEach(() => {
      folder = copy('app', 'other', 'moving');
      storageFolder = `${scratch()}/not made yet`;
      file = `${storageFolder}/binary-choices.json`;
    });

    it('lists them, and remembers the choice in a file with a version', async () => {
      const server = await start();
      assert.match(
        await server.hover(LOG, 1, 6),
        /2 binaries fit[^]*`other`: `leaf` c\.c[^]*\[Choose binary…\]\(command:/,
      );
      await choose(server, 'other');
      assert.deepEqual(JSON.parse(fs.readFileSync(file, 'utf8')), {
        version: 1,
        choices: { addresses: { path: `${folder}/other` } },
      });
      const next = await start();
      assert.match(await next.hover(LOG, 1, 6), /in `other`, found by your choice/);
      await next.request('binlens/chooseBinary', { key: 'addresses' });
      assert.deepEqual(await hints(next, LOG), ['0: ? 2 binaries fit']);
    });

    it('takes a load address with the choice', async () => {
      const server = await start(`#0  0x${hex(0x7f0000000000n + callInOuter(built, 'moving').call)} in ?? ()`);
      assert.deepEqual(await hints(server, LOG), ['0: ? no binary fits']);
      await choose(server, 'moving', { base: '0x7f0000000000' });
      assert.deepEqual(await hints(server, LOG), [`0: ${HINT}`]);
    });

    it('warns of a chosen binary with another ID, and drops it once the right one is there', async () => {
      fs.renameSync(`${folder}/app`, `${folder}/app.txt`);
      const server = await start(frame);
      await choose(server, 'other');
      assert.deepEqual(await hints(server, LOG), [`0: ⚠ ${HINT}`]);
      assert.match(
        (await server.request('binlens/symbolize', { text: frame })).text,
        /=> leaf .*\[.*these lines may be wrong\.\]/,
      );
      fs.renameSync(`${folder}/app.txt`, `${folder}/app`);
      await becomes(() => hints(server, LOG), [`0: ${HINT}`]);
    });

    for (const [stored, message] of [
      ['{"version":2}', /has version 2/],
      ['{"vers', /is damaged/],
    ]) {
      it(`leaves a file that holds ${stored} alone, and keeps the choice in memory`, async () => {
        fs.mkdirSync(storageFolder);
        fs.writeFileSync(file, stored);
        const server = await start();
        await assert.rejects(choose(server, 'app'), message);
        assert.equal(fs.readFileSync(file, 'utf8'), stored);
        assert.deepEqual(await hints(server, LOG), [`0: ${HINT}`]);
      });
    }

    it('lets any other client choose through a code action', async () => {
      const server = await Server.start(folder, { env: { XDG_STATE_HOME: scratch() } });
      server.connection.onRequest('window/showMessageRequest', ({ actions }) =>
        actions.find(({ title }) => title.startsWith('other')),
      );
      await server.edit(LOG, `PC: 0x${hex(call, 8)}`);
      assert.doesNotMatch(await server.hover(LOG, 1, 6), /command:/);
      const [{ command }] = await server.about('textDocument/codeAction', LOG, {
        range: { start: at(0, 6), end: at(0, 6) },
        context: { diagnostics: [] },
      });
      await server.request('workspace/executeCommand', command);
      assert.match(await server.hover(LOG, 1, 6), /in `other`, found by your choice/);
    });
  });

  it('symbolizes a UTF-16 file, and says why a frame is left', async () => {
    const folder = copy('app');
    fs.writeFileSync(
      `${folder}/ci.log`,
      `\uFEFF\x1b[31m./app[0x${hex(after)}]\x1b[0m\r\n./gone(+0x10)[0x1010]\r\n`,
      'utf16le',
    );
    const server = await Server.start(folder);
    assert.deepEqual(await server.request('binlens/symbolize', { uri: server.uri('ci.log') }), {
      frames: 2,
      text: `./app[0x${hex(after)}] => leaf at src/c.c:3:3\n    => inlined into outer at src/c.c:7:3\n./gone(+0x10)[0x1010] [unresolved: No binary is named gone.]\n`,
    });
  });

  it('takes listed addresses for frames only when asked to symbolize them', async () => {
    const server = await Server.start(copy('moving'));
    const text = `0x${hex(callInOuter(built, 'moving').call)}\n0x7f0000001234`;
    await server.edit(LOG, text);
    assert.deepEqual(await hints(server, LOG), []);
    assert.match(
      (await server.request('binlens/symbolize', { text })).text,
      /=> leaf [^]*1234 \[unresolved: .*no binary fits/,
    );
  });

  it('keeps markup in a log out of hovers', async () => {
    const server = await Server.start(scratch());
    await server.edit(LOG, '#0 0x1000  ([x](command:evil)<b>+0x1000)');
    assert.match(await server.hover(LOG, 1, 14), /named \\\[x\\\]\\\(command\\:evil\\\)\\<b\\>\./);
  });

  it('answers in the middle and at the end of a 100 MB log, and between the slices of longer work', async () => {
    const server = await Server.start(copy('app'));
    const filler =
      `${'2026-01-02T03:04:05Z worker 7 handled request 0123456789abcdef at 0x00007f12 in 12 ms'.padEnd(99)}\n`.repeat(
        500_000,
      );
    await server.edit(LOG, `${filler}${frame}\n${filler}${frame}`);
    assert.deepEqual(await hints(server, LOG, 499_950, 500_050), [`500000: ${HINT}`]);
    const order = [];
    const linking = links(server, LOG).finally(() => order.push('links'));
    assert.match(await server.hover(LOG, 500_001, 25), /`leaf`/);
    order.push('hover');
    assert.deepEqual(await linking, ['1000001: c.c#L3']);
    assert.deepEqual(order, ['hover', 'links']);
  });
});

describe("the example's crash log", () => {
  afterEach(() => Server.stopAll());

  it('resolves against the example', async () => {
    const server = await Server.start(path.join(ROOT, 'examples'));
    assert.deepEqual((await hints(server, 'crash.log')).slice(0, 4), [
      '5: duration_parse duration.c:22',
      '6: expect duration_test.c:10',
      '7: test_parse duration_test.c:18',
      '8: main duration_test.c:34',
    ]);
  });
});
