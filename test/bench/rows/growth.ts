import assert from 'node:assert/strict';
import fs from 'node:fs';
import { shell } from '../../support/commands';
import { Server } from '../../support/lsp';
import { scratch } from '../../support/scratch';
import { BINLENS, timeCommand, timeFromStart, timeServer } from '../measure';
import { withFiles, withObjects, withProfiles, withSources } from '../projects';

const output = `${scratch()}/output`;

const coverage = async (server, { source }) => assert.ok((await server.coverage(source)).lines.length > 0);
const summary = async (server) => assert.ok((await server.request('binlens/coverageSummary')).files.length > 0);
const hotSpots = async (server) => assert.ok((await server.request('binlens/hotSpots')).programs.length > 0);

// Each of these takes a project, and gives `{ sample, finish? }`.
const command = (line) => (project) => ({ sample: () => timeCommand(project.folder, `${BINLENS} ${line}`) });
const fromStart = (ask) => (project) => ({
  sample: () => timeFromStart(project.folder, (server) => ask(server, project)),
});

function firstHover({ folder }) {
  const [offset] = shell(folder, "llvm-nm-22 app | grep ' T main'").split(' ');
  const ask = async (server) => {
    await server.edit('untitled:log', `#0 0x${offset} (/ci/app+0x${offset})`);
    assert.match(await server.hover('untitled:log', 1, 5), /main.* at /);
  };
  return { sample: () => timeFromStart(folder, ask) };
}

async function afterRerun(project) {
  const file = `${project.folder}/${project.counts}`;
  const server = await Server.start(project.folder);
  await coverage(server, project);
  function sample() {
    fs.writeFileSync(file, fs.readFileSync(file));
    const refresh = () => server.filesChanged(file).then(() => coverage(server, project));
    return timeServer(() => server, refresh);
  }
  return { sample, finish: () => server.stop() };
}

const COVERAGE = { 'coverage from server start': fromStart(coverage), 'coverage after a rerun': afterRerun };
const EVERY_FILE = {
  "every file's totals": fromStart(summary),
  'hot spots': fromStart(hotSpots),
  'cov report': command('cov report .'),
};

function growthRows(title, make, size, works, workload) {
  return Object.entries(works).map(([work, prepare]) => ({
    name: `growth, ${title}: ${work}`,
    workload,
    growth: 10,
    async prepare(folder) {
      const [small, large] = [await prepare(make(size, folder)), await prepare(make(10 * size, folder))];
      const finish = () => Promise.all([small.finish?.(), large.finish?.()]);
      return { ours: large.sample, peer: small.sample, finish };
    },
  }));
}

/** `lineOf` takes a file, a list of addresses in it, and how many of them are a fair share. */
function bigRow(work, lineOf) {
  const [small, large] = [
    lineOf('../symbols/python', '../symbols/python.addresses', 10_000),
    lineOf('plain.debug', 'plain.addresses', 100_000),
  ];
  return {
    name: `growth, 24 and 295 MB of debug info: ${work}`,
    workload: 'big',
    alsoNeeds: 'symbols',
    growth: 12,
    prepare: (folder) => ({ ours: () => timeCommand(folder, large), peer: () => timeCommand(folder, small) }),
  };
}

export const rows = [
  bigRow('30 addresses', (file, list) => `${BINLENS} symbolizer -e ${file} $(head -30 ${list})`),
  bigRow(
    '10,000 and 100,000 addresses',
    (file, list, count) => `head -${count} ${list} | ${BINLENS} symbolizer -e ${file}`,
  ),
  bigRow('nm -C', (file) => `${BINLENS} nm -C ${file}`),
  bigRow('strip', (file) => `${BINLENS} strip ${file} -o ${output}`),
  ...growthRows(
    '32 and 320 profiles',
    withProfiles,
    32,
    {
      ...COVERAGE,
      'profdata merge': command(`profdata merge *.profraw -o ${output}`),
    },
    'cov',
  ),
  ...growthRows('1,000 and 10,000 sources', withSources, 1000, { ...COVERAGE, ...EVERY_FILE }),
  ...growthRows('1,000 and 10,000 gcov objects', withObjects, 1000, { ...COVERAGE, ...EVERY_FILE }),
  ...growthRows('20,000 and 200,000 files', withFiles, 20_000, { ...COVERAGE, 'a first hover': firstHover }),
];
