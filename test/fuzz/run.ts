import path from 'node:path';
import { parseArgs } from 'node:util';
import { missingPackages } from '../support/requirements';
import { CAPS, describeFinding, Fuzzer } from './fuzzer';
import { OUTPUT, PACKAGES } from './inputs';
import { TARGETS } from './targets';

const USAGE = `Usage: npm run fuzz -- [options] [PATTERN...]     The patterns choose targets by name.

  --minutes=N    Run for so long, with the same time for each target (10)
  --count=N      Instead, give each target so many inputs
  --cuts         Instead, cut every file at every length
  --seed=N       The same seed gives the same inputs (by default, a new one)
  --replay=ID    Run the one input of a finding, and save it
  --seconds=N    The processor time that one input may take (${CAPS.seconds})
  --megabytes=N  The memory that it may take, half of it on the heap (${CAPS.megabytes})

Targets: ${Object.keys(TARGETS).join(' ')}`;
const BATCH = 20;

const text = { type: 'string' };
const { values: options, positionals: patterns } = parseArgs({
  allowPositionals: true,
  options: {
    ...{ minutes: text, count: text, seed: text, replay: text, seconds: text, megabytes: text },
    ...{ cuts: { type: 'boolean' }, help: { type: 'boolean' } },
  },
});

async function main() {
  if (options.help) return console.log(USAGE);
  const missing = missingPackages(PACKAGES);
  if (missing.length > 0) throw new Error(`the inputs need: sudo apt-get install ${missing.join(' ')}`);
  const names = Object.keys(TARGETS).filter(
    (name) => patterns.length === 0 || patterns.some((each) => name.match(each)),
  );
  if (names.length === 0) throw new Error(`no target has such a name\n\n${USAGE}`);

  const megabytes = numberOf('megabytes', CAPS.megabytes);
  const fuzzer = new Fuzzer({ seconds: numberOf('seconds', CAPS.seconds), megabytes, heapMegabytes: megabytes >> 1 });
  try {
    process.exitCode = (await (options.replay ? replay(fuzzer, options.replay) : explore(fuzzer, names))) > 0 ? 1 : 0;
  } finally {
    await fuzzer.close();
  }
}

function numberOf(option, otherwise) {
  const value = Number(options[option] ?? otherwise);
  if (!(value >= 0)) throw new Error(`--${option} takes a number`);
  return value;
}

async function replay(fuzzer, id) {
  const [target, file, kind, seed, index] = id.split(':');
  if (!TARGETS[target]?.files.includes(file)) throw new Error(`${id} is not the ID of a finding`);
  const saveAs = path.join(OUTPUT, path.basename(file));
  const start = Number(index);
  const { findings, refusals } = await fuzzer.run({ target, file, kind, seed, start, end: start + 1, saveAs });
  console.log([...findings.map(describeFinding), ...refusals, `The input is ${saveAs}`].join('\n\n'));
  return findings.length;
}

async function explore(fuzzer, names) {
  const seed = numberOf('seed', Date.now() % 1e6);
  const rows = names.map((target) => ({ target, batches: 0, inputs: 0, refused: 0, findings: 0, seconds: 0 }));
  const kinds = new Set();
  const began = Date.now();
  console.log(`Seed ${seed}`);
  for (const [row, batch] of batchesFor(rows)) {
    const { inputs, refusals, findings, seconds } = await fuzzer.run({ target: row.target, seed, ...batch });
    row.batches++;
    row.inputs += inputs;
    row.refused += refusals.length;
    row.findings += findings.length;
    row.seconds += seconds;
    for (const finding of findings) {
      if (!kinds.has(kindOf(finding))) console.log(`\n${describeFinding(finding)}`);
      kinds.add(kindOf(finding));
    }
  }

  const line = (name, ...cells) => console.log(name.padEnd(22) + cells.map((cell) => `${cell}`.padStart(10)).join(''));
  const total = (column) => rows.reduce((sum, row) => sum + row[column], 0);
  line('\nTarget ', 'Inputs', 'Refused', 'Findings', 'Seconds');
  for (const row of rows) line(row.target, row.inputs, row.refused, row.findings, row.seconds.toFixed(1));
  const minutes = (milliseconds) => (milliseconds / 60_000).toFixed(1);
  console.log(
    `\n${rows.length} targets, ${total('inputs')} inputs, ${total('findings')} findings of ${kinds.size} kinds, ` +
      `${minutes(Date.now() - began)} minutes (${minutes(total('seconds') * 1000)} of the processor), seed ${seed}`,
  );
  return total('findings');
}

function* batchesFor(rows) {
  if (options.cuts) {
    for (const row of rows) for (const file of TARGETS[row.target].files) yield [row, { file, kind: 'cut', start: 0 }];
    return;
  }
  const count = numberOf('count', Infinity);
  const deadline = Date.now() + 60_000 * numberOf('minutes', options.count ? Infinity : 10);
  while (Date.now() < deadline) {
    const [row] = rows.filter(({ inputs }) => inputs < count).sort((a, b) => a.seconds - b.seconds);
    if (!row) return;
    const { files } = TARGETS[row.target];
    const [start, end] = [row.inputs, Math.min(row.inputs + BATCH, count)];
    yield [row, { file: files[row.batches % files.length], kind: 'mutated', start, end }];
  }
}

/** Findings are of one kind if they fail alike in the same two functions of ours. */
function kindOf({ failure }) {
  const [message, ...frames] = failure.split('\n');
  const own = frames.filter((frame) => /^\s+at /.test(frame) && !/node:|\(<anonymous>\)/.test(frame));
  return message.replace(/:.*/, '') + own.slice(0, 2).join();
}

main().catch((error) => {
  console.error(error.message);
  process.exitCode = 2;
});
