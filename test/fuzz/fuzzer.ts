import { spawn } from 'node:child_process';
import { once } from 'node:events';
import fs from 'node:fs';
import path from 'node:path';
import { createInterface } from 'node:readline';
import { buildSync } from 'esbuild';
import { ROOT } from '../support/commands';
import { buildInputs, OUTPUT } from './inputs';

/** What one input may take. The time is the processor's, so a busy machine finds no more than a quiet one. */
export const CAPS = { seconds: 5, heapMegabytes: 512, megabytes: 1024 };

const KEPT_ERROR_TEXT = 4000;

/** Gives batches of damaged inputs to a worker process, and starts another when one of them ends it. */
export class Fuzzer {
  constructor(caps = CAPS) {
    this.caps = caps;
    this.inputs = buildInputs();
    this.bundle = path.join(OUTPUT, `worker-${process.pid}.cjs`);
    const entryPoints = [path.join(__dirname, 'worker.ts')];
    buildSync({
      entryPoints,
      outfile: this.bundle,
      bundle: true,
      platform: 'node',
      target: 'node20',
      packages: 'external',
      sourcemap: 'inline',
    });
  }

  /** The batch is as `runBatch` in worker.ts takes it. A finding's `id` is all that it takes to make the input again. */
  async run(batch) {
    const result = { inputs: 0, seconds: 0, refusals: [], findings: [] };
    const { target, file, kind, seed = 0 } = batch;
    let index = batch.start - 1;
    const found = (failure, step) =>
      result.findings.push({ id: [target, file, kind, seed, index].join(':'), failure, step });
    for (;;) {
      const worker = (this.worker ??= this.start());
      const start = index + 1;
      let last;
      worker.child.send({ ...batch, seed, start });
      for (let line; !(line = await worker.lines.next()).done;) {
        const message = JSON.parse(line.value);
        if (message.done) return { ...result, seconds: result.seconds + message.seconds };
        if (message.begun !== undefined) [index, result.inputs] = [message.begun, result.inputs + 1];
        if (message.refusal) result.refusals.push(message.refusal);
        if (message.failure) found(message.failure, message.step);
        last ??= message.last;
      }
      const [status, signal] = await worker.closed;
      this.worker = undefined;
      const ending = last ?? `The process ended with ${signal ?? status}\n${worker.errors}`;
      if (index < start) throw new Error(ending);
      found(ending);
      result.seconds += this.caps.seconds;
    }
  }

  async close() {
    this.worker?.child.disconnect();
    if (this.worker) await once(this.worker.child, 'exit');
    fs.rmSync(this.bundle);
  }

  start() {
    const { seconds, heapMegabytes, megabytes } = this.caps;
    const flags = [
      `--max-old-space-size=${heapMegabytes}`,
      '--enable-source-maps',
      '-r',
      `${ROOT}/test/support/wasm-loader.cjs`,
    ];
    const command = [process.execPath, ...flags, this.bundle, this.inputs, `${__dirname}/watchdog.mjs`, seconds];
    // Buffers lie outside the heap, so only the system can cap them.
    const child = spawn('bash', ['-c', `ulimit -c 0 -d ${megabytes * 1024}; exec "$@"`, 'bash', ...command], {
      stdio: ['ignore', 'ignore', 'pipe', 'pipe', 'ipc'],
      env: { ...process.env, DEBUGINFOD_URLS: '', NODE_OPTIONS: '' },
    });
    const lines = createInterface({ input: child.stdio[3] })[Symbol.asyncIterator]();
    const worker = { child, lines, closed: once(child, 'close'), errors: '' };
    child.stderr.on('data', (text) => (worker.errors = (worker.errors + text).slice(0, KEPT_ERROR_TEXT)));
    return worker;
  }
}

export function describeFinding({ id, failure, step }) {
  return [`npm run fuzz -- --replay=${id}`, step && `in: ${step}`, failure.replaceAll(`${ROOT}/`, '')]
    .filter(Boolean)
    .join('\n');
}
