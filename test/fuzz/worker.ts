// The process in which damaged inputs are read. It is sent batches, and reports on descriptor 3, a line at a time.
import fs from 'node:fs';
import path from 'node:path';
import { Worker } from 'node:worker_threads';
import { disk } from '../../server/src/host/disk';
import { memoryDisk } from './memory-disk';
import { seededRandom } from '../support/mutate';
import { Specimen } from './specimen';
import { captureStandardStreams, runStep } from './steps';
import { TARGETS } from './targets';

const [root, watchdog, seconds] = process.argv.slice(2);
const report = (message) => fs.writeSync(3, `${JSON.stringify(message)}\n`);
const inputsBegun = new Int32Array(new SharedArrayBuffer(4));
const specimens = new Map();
const memory = memoryDisk(root);

Object.assign(disk, memory.files);
captureStandardStreams();
new Worker(watchdog, { workerData: { inputsBegun, seconds: Number(seconds) } }).unref();
process.on('message', runBatch);
process.on('disconnect', () => process.exit(0));

/** `kind` is `intact`, `cut` or `mutated`. Without an `end`, it runs to the last cut. */
async function runBatch({ target: name, file, kind, seed, start, end, isFirstStepOnly, saveAs }) {
  const target = TARGETS[name];
  const specimen = specimenOf(name, file);
  const steps = target.steps(path.basename(file)).slice(0, isFirstStepOnly ? 1 : undefined);
  const before = process.cpuUsage();
  process.chdir(path.join(root, path.dirname(file)));
  for (let index = start; index < (end ?? specimen.cutCount); index++) {
    const random = seededRandom(`${name} ${file} ${seed} ${index}`);
    const bytes = kind === 'intact' ? specimen.bytes : kind === 'cut' ? specimen.cut(index) : specimen.mutated(random);
    if (saveAs) fs.writeFileSync(saveAs, bytes);
    memory.restore();
    memory.put(path.basename(file), bytes);
    Atomics.add(inputsBegun, 0, 1);
    report({ begun: index });
    let refusal;
    for (const step of steps) {
      try {
        const message = await runStep(step, random);
        refusal ??= message === undefined ? undefined : `${step}: ${message}`;
      } catch (error) {
        report({ failure: `${error?.stack ?? error}`, step });
      }
    }
    if (refusal !== undefined) report({ refusal });
  }
  const { user, system } = process.cpuUsage(before);
  report({ done: true, seconds: (user + system) / 1e6 });
}

function specimenOf(name, file) {
  const key = `${name} ${file}`;
  if (!specimens.has(key))
    specimens.set(key, new Specimen(file, fs.readFileSync(path.join(root, file)), TARGETS[name]));
  return specimens.get(key);
}
