// Usage: npm run bench [-- --runs=N] [TEXT...]     Runs the rows whose names contain one of the texts, or all.
// Each file in rows/ exports `rows`. A row has a `name`, a `workload`, a `budget` as a ratio to the peer's time or
// `milliseconds` where there is no peer, perhaps a `memory` ratio or `megabytes`, and `prepare(folder)`, which gives
// `{ ours, peer?, finish? }`. `ours` and `peer` each take one sample. A row with `growth` has no budget: its `ours` is a
// job that many times the size of its `peer`, and may take that many times the time and the memory.
import { execFileSync } from 'node:child_process';
import fs from 'node:fs';
import os from 'node:os';
import path from 'node:path';
import { pathToFileURL } from 'node:url';
import { parseArgs } from 'node:util';
import { Server } from '../support/lsp';

/** Peak memory may always be this much, or the peer's. */
const MEMORY_FLOOR = 200;
const BUDGET_COLUMNS = ['Work', 'binlens', 'Peer', 'Ratio', 'Budget', 'Memory', 'Peer memory', 'Holds'];
const GROWTH_COLUMNS = ['Work', 'Small', 'Large', 'Ratio', 'Small memory', 'Large memory', 'Ratio', 'Job', 'Holds'];

const { values, positionals } = parseArgs({
  allowPositionals: true,
  options: { runs: { type: 'string', default: '9' } },
});
const cache = process.env.XDG_CACHE_HOME ?? path.join(os.homedir(), '.cache');
const workloads = process.env.BINLENS_WORKLOADS ?? path.join(cache, 'binlens', 'workloads');

// Node parses these certificates at every start, before any script runs, which can take as long as a whole row.
delete process.env.NODE_EXTRA_CA_CERTS;

async function main() {
  const folder = path.join(__dirname, 'rows');
  const modules = await Promise.all(
    fs.readdirSync(folder).map((name) => import(pathToFileURL(path.join(folder, name)).href)),
  );
  const rows = modules
    .flatMap((module) => module.rows ?? module.default.rows)
    .filter(({ name }) => positionals.length === 0 || positionals.some((text) => name.includes(text)));
  if (rows.length === 0) throw new Error('no row has such a name');
  const parts = new Set(rows.flatMap(({ workload = [], alsoNeeds = [] }) => [workload, alsoNeeds].flat()));
  if (parts.size > 0)
    execFileSync(path.join(__dirname, 'make-workloads.sh'), [workloads, ...parts], { stdio: 'inherit' });

  console.log(
    `${os.availableParallelism()} × ${os.cpus()[0].model}, Node ${process.version}, median of ${values.runs}`,
  );
  await printTable(
    BUDGET_COLUMNS,
    rows.filter(({ growth }) => !growth),
    describe,
  );
  await printTable(
    GROWTH_COLUMNS,
    rows.filter(({ growth }) => growth),
    describeGrowth,
  );
}

/** A row that fails says why, and the others still run. */
async function printTable(columns, rows, cellsOf) {
  if (rows.length > 0) console.log(`\n| ${columns.join(' | ')} |\n${'| --- '.repeat(columns.length)}|`);
  for (const row of rows) {
    try {
      console.log(`| ${cellsOf(row, await measure(row)).join(' | ')} |`);
    } catch (error) {
      console.error(`${row.name}: ${error.message}`);
      process.exitCode = 1;
      await Server.stopAll();
    }
  }
}

/** The two take turns, so that whatever else the machine does slows both alike. The first turn only warms caches. */
async function measure(row) {
  const { ours, peer, finish } = await row.prepare(path.join(workloads, row.workload ?? ''));
  const samples = { ours: [], peer: [] };
  for (let turn = 0; turn <= Number(values.runs); turn++) {
    samples.ours.push(await ours());
    if (peer) samples.peer.push(await peer());
  }
  await finish?.();
  return { ours: summarize(samples.ours.slice(1)), peer: peer && summarize(samples.peer.slice(1)) };
}

function summarize(samples) {
  const times = samples.map(({ seconds }) => seconds * 1000).sort((a, b) => a - b);
  return { milliseconds: times[times.length >> 1], megabytes: Math.max(...samples.map(({ megabytes }) => megabytes)) };
}

function describe(row, { ours, peer }) {
  const timeLimit = row.milliseconds ?? row.budget * peer.milliseconds;
  const memoryLimit =
    row.megabytes ?? (row.memory ? row.memory * peer.megabytes : Math.max(MEMORY_FLOOR, peer?.megabytes ?? 0));
  return [
    row.name,
    time(ours),
    peer ? time(peer) : '',
    peer ? (ours.milliseconds / peer.milliseconds).toFixed(2) : '',
    row.milliseconds ? `${row.milliseconds} ms` : row.budget === Infinity ? 'none' : row.budget.toFixed(1),
    memory(ours),
    peer ? memory(peer) : '',
    verdict(ours, timeLimit, memoryLimit),
  ];
}

function describeGrowth({ name, growth }, { ours: large, peer: small }) {
  const ratio = (measure) => (large[measure] / small[measure]).toFixed(1);
  return [
    name.replace(/^growth, /, ''),
    ...[time(small), time(large), ratio('milliseconds')],
    ...[memory(small), memory(large), ratio('megabytes')],
    growth,
    verdict(large, growth * small.milliseconds, growth * small.megabytes),
  ];
}

function verdict({ milliseconds, megabytes }, timeLimit, memoryLimit) {
  const misses = [milliseconds > timeLimit && 'time', megabytes > memoryLimit && 'memory'].filter(Boolean);
  return misses.length === 0 ? 'yes' : `no: ${misses.join(', ')}`;
}

const time = ({ milliseconds }) => `${milliseconds.toFixed(milliseconds < 10 ? 1 : 0)} ms`;
const memory = ({ megabytes }) => `${megabytes.toFixed(0)} MB`;

main().catch((error) => {
  console.error(error.message);
  process.exit(1);
});
