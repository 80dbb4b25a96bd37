import { spawnSync } from 'node:child_process';
import fs from 'node:fs';
import { CLI } from '../support/commands';
import { Server } from '../support/lsp';
import { scratch } from '../support/scratch';

export const BINLENS = `"${process.execPath}" "${CLI}"`;

const reportFolder = scratch();

/** Runs a shell command with its output thrown away. A sample is `{ seconds, megabytes }`: wall time and peak memory. */
export function timeCommand(cwd, command) {
  const report = `${reportFolder}/memory`;
  const start = performance.now();
  const { status, stderr, error } = spawnSync('/usr/bin/time', ['-f', '%M', '-o', report, 'sh', '-c', command], {
    cwd,
    stdio: ['ignore', 'ignore', 'pipe'],
    env: { ...process.env, LC_ALL: 'C', DEBUGINFOD_URLS: '' },
    maxBuffer: Infinity,
  });
  const seconds = (performance.now() - start) / 1000;
  if (error || status !== 0) throw new Error(`${command} failed: ${error?.message ?? stderr}`);
  return { seconds, megabytes: Number(fs.readFileSync(report, 'utf8')) / 1024 };
}

/** Times `work`, and takes the peak memory so far of the server that `server()` gives afterwards. */
export async function timeServer(server, work) {
  const start = performance.now();
  await work();
  const seconds = (performance.now() - start) / 1000;
  const status = fs.readFileSync(`/proc/${server().process.pid}/status`, 'utf8');
  return { seconds, megabytes: Number(/VmHWM:\s*(\d+)/.exec(status)[1]) / 1024 };
}

/** Times a new server on `folder`, from its start until `ask` has its answer. */
export async function timeFromStart(folder, ask) {
  let server;
  const sample = await timeServer(
    () => server,
    async () => ask((server = await Server.start(folder))),
  );
  await server.stop();
  return sample;
}

/** A row that runs `binlens ours` beside the command `peer`, in a workload's folder. */
export function commandRow({ ours, peer, ...row }) {
  return {
    ...row,
    prepare: (folder) => ({
      ours: () => timeCommand(folder, `${BINLENS} ${ours}`),
      peer: () => timeCommand(folder, peer),
    }),
  };
}
