// Random sequences of a user's steps. BINLENS_MODEL_SEEDS, such as `10-40`, tries other seeds than the usual ones.
import assert from 'node:assert/strict';
import path from 'node:path';
import fc from 'fast-check';
import { binlensInBackground } from '../../support/commands';
import { Server } from '../../support/lsp';
import { LLVM, needs } from '../../support/requirements';
import { eventually } from '../../support/wait';
import { LOOP_BODY_LINE, Project, SOURCES } from './project';

const [FIRST_SEED, LAST_SEED = FIRST_SEED] = (process.env.BINLENS_MODEL_SEEDS ?? '1-2').split('-').map(Number);
/** Each sequence has every one of these, in a random order. */
const STEPS = [
  ...['edit', 'edit', 'edit', 'save', 'save', 'save', 'undo', 'undo', 'rebuild', 'rebuild', 'merge'],
  ...['rerun', 'rerun', 'rerun', 'rerun', 'rerun', 'delete', 'delete', 'rename', 'rename', 'link', 'link'],
  ...['configure', 'configure', 'configure'],
];
const SEQUENCES = fc.tuple(
  fc.shuffledSubarray(STEPS, { minLength: STEPS.length }),
  fc.array(fc.nat(1_000_000), { minLength: STEPS.length, maxLength: STEPS.length }),
);

const countsOf = (coverage, shift = 0) => coverage?.lines.map(({ line, count }) => [line - shift, count]) ?? null;
const iterationsOf = ({ programs }) =>
  programs
    .flatMap(({ loops }) => loops)
    .map(({ details }) => Number(/Iterations \| ([\d,]+)/.exec(details)[1].replaceAll(',', '')));

async function answersOf(server, project) {
  const forSources = async (ask) =>
    Object.fromEntries(await Promise.all(SOURCES.map(async (name) => [name, await ask(project.pathOf(name))])));
  const withoutVersion = (answer) => answer && { ...answer, version: undefined };
  return {
    coverage: await forSources(async (file) => withoutVersion(await server.coverage(file))),
    heat: await forSources(async (file) =>
      withoutVersion(await server.request('binlens/fileHeat', { uri: server.uri(file) })),
    ),
    hotSpots: await server.request('binlens/hotSpots'),
    frames: (await server.request('binlens/symbolize', { text: project.log })).text,
    artifacts: await server.request('binlens/artifacts'),
    summary: await server.request('binlens/coverageSummary'),
  };
}

async function showSources(server, project) {
  for (const name of SOURCES) await server.edit(project.pathOf(name), project.shownText(name), 'c');
}

/** `placed` has the sources whose built text the running server has known during this build. */
function assertSameAsFresh(running, fresh, asSaved, project, placed) {
  const isKnown = (name) => project.saved[name] === project.built[name];
  if (project.isSavedAsBuilt()) return assert.deepEqual(running, fresh);
  assert.deepEqual(
    [running.frames, running.artifacts, running.summary],
    [fresh.frames, fresh.artifacts, fresh.summary],
  );
  for (const name of SOURCES) {
    const coverage = running.coverage[name];
    if (isKnown(name) || !coverage) assert.deepEqual(coverage, fresh.coverage[name], name);
    else if (placed.has(name)) assert.equal(coverage.aligned, true, `the built text of ${name} was forgotten`);
    // Without the built text, a server leaves each count on its recorded line.
    if (coverage?.aligned && !isKnown(name))
      assert.deepEqual(countsOf(coverage, project.shown[name] - project.built[name]), asSaved[name], name);
  }
  if (isKnown('work.c')) assert.deepEqual(iterationsOf(running.hotSpots), iterationsOf(fresh.hotSpots));
}

function assertAsConstructed({ hotSpots }, asSaved, project) {
  const expected = project.iterations();
  const found = asSaved['work.c'] && new Map(asSaved['work.c']).get(LOOP_BODY_LINE + project.built['work.c']);
  // A source that has moved out of its folder is not found again by its name alone.
  if (expected !== undefined && found !== null) assert.equal(found, expected);
  if (expected === null) assert.equal(found, null);
  for (const iterations of iterationsOf(hotSpots)) assert.equal(iterations, found);
}

async function assertCommandAgrees(server, answers, asSaved, project) {
  const command = async (tool, args, input) =>
    (await binlensInBackground(tool, args, { cwd: project.folder, input })).stdout;
  const isSearched = project.settings.coverage === undefined;
  const profiles = answers.artifacts.profiles.map((profile) => profile.path);
  const named = isSearched ? ['.'] : await server.request('binlens/coverageArguments');
  const [lcov, trace, hot] = await Promise.all([
    isSearched || profiles.length > 0 ? command('cov', ['export', '-format=lcov', ...named]) : '',
    command('trace', [], project.log),
    profiles.length > 0 && command('hot', ['--json', '--sources=.', project.binary, ...profiles]),
  ]);
  for (const name of SOURCES) {
    const record = lcov.split('end_of_record').find((text) => new RegExp(`^SF:.*/${name}$`, 'm').test(text));
    const counts = record && [...record.matchAll(/^DA:(\d+),(\d+)/gm)].map(([, line, count]) => [line - 1, +count]);
    assert.deepEqual(counts ?? null, asSaved[name], name);
  }
  const withoutReason = answers.frames.replace(/ \[unresolved.*/, '');
  const relative = (text) => text.replaceAll(project.folder + path.sep, '');
  assert.equal(relative(trace), relative(withoutReason));
  if (hot)
    assert.deepEqual(
      JSON.parse(hot)
        .loops.map(({ iterations }) => iterations)
        .filter(Boolean),
      iterationsOf(answers.hotSpots),
    );
}

describe("a server that runs through a user's day", () => {
  needs(...LLVM);
  afterEach(Server.stopAll);

  for (let seed = FIRST_SEED; seed <= LAST_SEED; seed++) {
    it(`answers as a fresh server and the command do, with seed ${seed}`, async function () {
      this.timeout(10 * 60_000);
      const [[steps, numbers]] = fc.sample(SEQUENCES, { seed, numRuns: 1, unbiased: true });
      const project = new Project();
      const server = await Server.start(project.folder, { settings: project.settings });
      const placed = new Set();

      async function check(isTold) {
        const other = await Server.start(project.folder, { settings: project.settings });
        const asSaved = {};
        for (const name of SOURCES) asSaved[name] = countsOf(await other.coverage(project.pathOf(name)));
        await showSources(other, project);
        const fresh = await answersOf(other, project);
        await showSources(server, project);
        const compare = async () => {
          const running = await answersOf(server, project);
          assertSameAsFresh(running, fresh, asSaved, project, placed);
          assertAsConstructed(running, asSaved, project);
          for (const name of SOURCES) if (running.coverage[name]?.aligned) placed.add(name);
        };
        await Promise.all([
          isTold ? compare() : eventually(compare),
          assertCommandAgrees(other, fresh, asSaved, project),
        ]);
        await other.stop();
      }

      await check(true);
      for (const [i, step] of steps.entries()) {
        const changed = project[step](numbers[i]);
        if (step === 'rebuild') placed.clear();
        // One change in four is left to the server's own watcher.
        const isTold = numbers[i] % 4 !== 0;
        if (isTold && changed.length > 0) await server.filesChanged(...changed);
        server.settings = project.settings;
        if (step === 'configure') await server.notify('workspace/didChangeConfiguration', { settings: null });
        await check(isTold).catch((error) => {
          const taken = steps.slice(0, i + 1).map((each, j) => `${each}(${numbers[j]})`);
          throw new Error(`After ${taken.join(', ')}`, { cause: error });
        });
      }
      assert.doesNotMatch(server.log.join(), /internal error/);
    });
  }
});
