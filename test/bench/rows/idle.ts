import fs from 'node:fs';
import { setTimeout as sleep } from 'node:timers/promises';
import { Server } from '../../support/lsp';
import { becomes } from '../../support/wait';
import { timeServer } from '../measure';
import { withFiles } from '../projects';

const FILES = 80_000;
const SETTLING_MS = 5000;
const IDLE_MS = 10_000;

/** The processor time that all of a process's threads have had. */
function cpuSeconds({ pid }) {
  const nanoseconds = (thread) => parseInt(fs.readFileSync(`/proc/${pid}/task/${thread}/schedstat`, 'utf8'));
  return fs.readdirSync(`/proc/${pid}/task`).reduce((sum, thread) => sum + nanoseconds(thread), 0) / 1e9;
}

function onIdleServer(name, milliseconds, sample) {
  async function prepare() {
    const project = withFiles(FILES);
    const server = await Server.start(project.folder);
    await server.coverage(project.source);
    await sleep(SETTLING_MS);
    return { ours: () => sample(server, project), finish: () => server.stop() };
  }
  return { name: `idle server, 80,000 files: ${name}`, milliseconds, prepare };
}

export const rows = [
  onIdleServer('processor time in 10 s', 0.003 * IDLE_MS, async (server) => {
    const before = cpuSeconds(server.process);
    const { megabytes } = await timeServer(
      () => server,
      () => sleep(IDLE_MS),
    );
    return { seconds: cpuSeconds(server.process) - before, megabytes };
  }),
  onIdleServer('notices a rerun untold', 1000, async (server, { folder, counts }) => {
    // Each rerun comes at another point between two of the watcher's ticks.
    await sleep(1500 + Math.random() * 1000);
    const { changes } = server;
    fs.writeFileSync(`${folder}/${counts}`, fs.readFileSync(`${folder}/${counts}`));
    return timeServer(
      () => server,
      () => becomes(() => server.changes > changes, true),
    );
  }),
];
