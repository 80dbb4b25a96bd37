import assert from 'node:assert/strict';
import { shell } from '../../support/commands';
import { Server } from '../../support/lsp';
import { scratch } from '../../support/scratch';
import { timeServer } from '../measure';

const LOG = 'untitled:log';
const FRAMES = 200;
const FILLER = `${'2026-01-02T03:04:05Z worker 7 handled request 0123456789abcdef in 12 ms'.padEnd(99)}\n`;

/** A sample is the mean of a hover on each of 200 frames from all over the program, in the middle of a log. */
function hovers(megabytes) {
  return async (workload) => {
    const functions = shell(workload, "llvm-nm-22 -n tests | awk '$2 ~ /[TW]/ && $3 ~ /testing/ { print $1 }'")
      .trim()
      .split('\n');
    const frames = Array.from({ length: FRAMES }, (_, i) => {
      const offset = BigInt(`0x${functions[Math.floor((i * functions.length) / FRAMES)]}`).toString(16);
      return `#0 0x${offset}  (${workload}/tests+0x${offset})\n`;
    });
    const before = megabytes * 5000;
    const server = await Server.start(scratch());
    await server.edit(LOG, FILLER.repeat(before) + frames.join('') + FILLER.repeat(before));
    async function ours() {
      const { seconds, megabytes: memory } = await timeServer(
        () => server,
        async () => {
          for (let i = 1; i <= FRAMES; i++) assert.match(await server.hover(LOG, before + i, 5), /\*\* at /);
        },
      );
      return { seconds: seconds / FRAMES, megabytes: memory };
    }
    return { ours, finish: () => server.stop() };
  };
}

export const rows = [
  { name: 'warm hover on a frame', workload: 'cov', milliseconds: 10, prepare: hovers(0) },
  // The editor sends the whole text, which the server holds as JSON and as a document.
  {
    name: 'warm hover on a frame of a 100 MB log',
    workload: 'cov',
    milliseconds: 10,
    megabytes: 350,
    prepare: hovers(100),
  },
];
