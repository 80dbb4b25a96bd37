// Usage: npm run bench [-- --runs=N] [TEXT...]     Runs the rows whose names contain one of the texts, or all.
// Each file in rows/ exports `rows`. A row has a `name`, a `workload`, a `budget` as a ratio to the peer's time or
// `milliseconds` where there is no peer, perhaps a `memory` ratio or `megabytes`, and `prepare(folder)`, which gives
// `{ ours, peer?, finish? }`. `ours` and `peer` each take one sample.
import { execFileSync } from 'node:child_process';
import fs from 'node:fs';
import os from 'node:os';
import path from 'node:path';
import { pathToFileURL } from 'node:url';
import { parseArgs } from 'node:util';

/** Peak memory may always be this much, or the peer's. */
const MEMORY_FLOOR = 200;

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
  const parts = new Set(rows.map(({ workload }) => workload));
  execFileSync(path.join(__dirname, 'make-workloads.sh'), [workloads, ...parts], { stdio: 'inherit' });

  console.log(
    `${os.availableParallelism()} × ${os.cpus()[0].model}, Node ${process.version}, median of ${values.runs}\n`,
  );
  console.log('| Work | binlens | Peer | Ratio | Budget | Memory | Peer memory | Holds |\n' + '| --- '.repeat(8) + '|');
  for (const row of rows) console.log(`| ${describe(row, await measure(row)).join(' | ')} |`);
}

/** The two take turns, so that whatever else the machine does slows both alike. The first turn only warms caches. */
async function measure(row) {
  const { ours, peer, finish } = await row.prepare(path.join(workloads, row.workload));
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
  const misses = [ours.milliseconds > timeLimit && 'time', ours.megabytes > memoryLimit && 'memory'].filter(Boolean);
  const time = ({ milliseconds }) => `${milliseconds.toFixed(milliseconds < 10 ? 1 : 0)} ms`;
  const memory = ({ megabytes }) => `${megabytes.toFixed(0)} MB`;
  return [
    row.name,
    time(ours),
    peer ? time(peer) : '',
    peer ? (ours.milliseconds / peer.milliseconds).toFixed(2) : '',
    row.milliseconds ? `${row.milliseconds} ms` : row.budget === Infinity ? 'none' : row.budget.toFixed(1),
    memory(ours),
    peer ? memory(peer) : '',
    misses.length === 0 ? 'yes' : `no: ${misses.join(', ')}`,
  ];
}

main().catch((error) => {
  console.error(error.message);
  process.exit(1);
});
