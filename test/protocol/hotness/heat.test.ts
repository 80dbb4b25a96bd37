import assert from 'node:assert/strict';
import fs from 'node:fs';
import { binlens } from '../../support/commands';
import { build, built } from '../../support/coverage';
import { HOT_SOURCES, lineOf } from '../../support/hot';
import { Server } from '../../support/lsp';
import { LLVM, needs } from '../../support/requirements';
import { becomes } from '../../support/wait';

const SOURCE = HOT_SOURCES['loops.c'];
const INNER = lineOf('loops.c', 'j < inner');
const COVERAGE_BUILD = '$CC -g a.c -o a && run a.profraw ./a';

const heat = (server) => server.request('binlens/fileHeat', { uri: server.uri('a.c') });
const hotSpots = (server) => server.request('binlens/hotSpots');

/** Line, from 1, to the title of its lens about heat. */
async function lenses(server) {
  await heat(server);
  const all = await server.about('textDocument/codeLens', 'a.c');
  const own = all.filter(({ command }) => command.title.includes('of all work'));
  return Object.fromEntries(own.map(({ range, command }) => [range.start.line + 1, command.title]));
}

describe('heat over the protocol', () => {
  needs(...LLVM);
  afterEach(() => Server.stopAll());
  const start = async (script, options) => {
    const folder = built({ 'a.c': SOURCE }, script);
    return [await Server.start(folder, options), folder];
  };

  it('puts a lens, a hover and percentages on what is hot', async () => {
    const [server] = await start(COVERAGE_BUILD);
    const titles = await lenses(server);
    assert.match(
      titles[INNER],
      /^\d+% of all work · entered 50 times · 2,000 iterations each · ~[\d.]+ instructions per iteration$/,
    );
    assert.match(titles[lineOf('loops.c', 'int fibonacci')], /recursive, called 21,891 times/);
    assert.equal(titles[lineOf('loops.c', 'do { // 10')], undefined);
    assert.match(
      await server.hover('a.c', INNER, 5),
      /\*\*Loop\*\* in `nested`[^]*machine instructions, estimated[^]*\| Iterations \| 100,000 \(exact\)/,
    );
    assert.doesNotMatch(await server.hover('a.c', INNER, 17), /of all work/);

    const line = lineOf('loops.c', 'int fibonacci') - 1;
    const range = { start: { line, character: 0 }, end: { line, character: 99 } };
    const hints = await server.about('textDocument/inlayHint', 'a.c', { range });
    assert.deepEqual(hints.find(({ label }) => label === 'taken 50%').position, { line, character: 35 });
  });

  it('answers for coverage before the ranking is done', async () => {
    const [server] = await start(COVERAGE_BUILD);
    const first = await server.about('textDocument/codeLens', 'a.c');
    assert.ok(first.length > 0);
    assert.ok(first.every(({ command }) => !command.title.includes('of all work')));
  });

  it('nests loops and ranks functions', async () => {
    const [server] = await start(COVERAGE_BUILD);
    const [{ loops, functions, description }] = (await hotSpots(server)).programs;
    const inner = loops[1].children[0];
    assert.deepEqual(inner.location, { uri: server.uri('a.c'), position: { line: INNER - 1, character: 4 } });
    assert.match(inner.label, /^\d+% +for \(int j = 0; j < inner; j\+\+\)/);
    assert.deepEqual(
      functions.slice(0, 3).map(({ label }) => label.split(/ +/)[1]),
      ['main', 'nested', 'fibonacci'],
    );
    assert.match(description, /machine instructions, estimated$/);
  });

  it('follows edits, also once they are saved and the old program is run again', async () => {
    const [server, folder] = await start(COVERAGE_BUILD);
    const before = await heat(server);
    const edited = `// new\n// lines\n${SOURCE}`;
    await server.edit('a.c', edited);
    assert.deepEqual(
      (await heat(server)).lines,
      before.lines.map(({ line, coverage }) => ({ line: line + 2, coverage })),
    );

    fs.writeFileSync(`${folder}/a.c`, edited);
    build(folder, 'run a.profraw ./a twice');
    await server.filesChanged('a.profraw');
    assert.match((await lenses(server))[INNER + 2], /entered 100 times/);
  });

  it('obeys the threshold, the least work, and the toggle', async () => {
    const [server, folder] = await start(COVERAGE_BUILD, { settings: { hot: { threshold: 50 } } });
    const hottest = ['void nested', 'i < outer', 'j < inner', 'int main', 'round < 10'].map((text) =>
      lineOf('loops.c', text),
    );
    assert.deepEqual(Object.keys(await lenses(server)).map(Number), hottest);
    await server.notify('binlens/heatVisibility', { visible: false });
    assert.deepEqual(await lenses(server), {});

    const quiet = await Server.start(folder, { settings: { hot: { minimumWork: 1e9 } } });
    assert.equal(await heat(quiet), null);
    assert.match((await hotSpots(quiet)).programs[0].notes[0], /too little work/);
  });

  it('notices IR with a profile, without any coverage', async () => {
    const [server, folder] = await start('clang-22 -g -c -emit-llvm a.c');
    assert.deepEqual(await hotSpots(server), { programs: [], problems: [] });
    assert.equal(binlens('hot', ['profile', 'a.bc'], { cwd: folder }).status, 0);
    await becomes(
      async () => (await lenses(server))[INNER] ?? '',
      /entered 50 times · 2,000 iterations each · [\d.]+ IR instructions per/,
    );

    fs.truncateSync(`${folder}/a.profiled.bc`, fs.statSync(`${folder}/a.profiled.bc`).size - 2000);
    await becomes(async () => (await hotSpots(server)).problems.join(), /a\.profiled\.bc: .*truncated/);
  });

  it('gives heat by function for -fprofile-generate, and refuses a profile of another build', async () => {
    const compile = 'clang-22 -g -fprofile-generate a.c -o a';
    const [server, folder] = await start(`${compile} && run a.profraw ./a`);
    assert.match((await lenses(server))[lineOf('loops.c', 'void nested')], /^\d+% of all work · .* counted blocks$/);
    assert.match((await hotSpots(server)).programs[0].notes[0], /For loops, /);
    assert.match((await server.problems())[0].message, /Hot Spots view/);

    build(folder, `sed -i 's/sink++;/if (n) sink++;/' a.c && ${compile}`);
    await server.filesChanged('a');
    const { programs, problems } = await hotSpots(server);
    assert.deepEqual(programs, []);
    assert.match(problems[0], /a\.profraw: it is from another build of a/);
  });

  describe('from gcov data', () => {
    needs('g++');
    it('marks its counts as estimates', async () => {
      const [server] = await start('gcc --coverage -c a.c && gcc --coverage a.o -o a && ./a');
      assert.match((await lenses(server))[INNER], /entered ~50 times · ~2,000 iterations each · [\d.]+ lines per/);
    });
  });
});
