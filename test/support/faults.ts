import assert from 'node:assert/strict';
import fs from 'node:fs';
import path from 'node:path';
import { run } from './commands';
import { scratch } from './scratch';
import { eventually } from './wait';

const preload = (script) => `--require "${path.join(__dirname, script)}"`;

/** The environment in which binlens runs the shell `command` just before its `read`th read of `file`, from 1. */
export function sabotage(file, read, command) {
  return { NODE_OPTIONS: preload('saboteur.cjs'), SABOTAGE: JSON.stringify({ file, read, command }) };
}

/** Whether that read has come. It says so only once. */
export function wasSabotaged(file) {
  const hasCome = fs.existsSync(`${file}.sabotaged.txt`);
  fs.rmSync(`${file}.sabotaged.txt`, { force: true });
  return hasCome;
}

/** What to put in front of a command so that permissions hold for it, also under root. */
export const OBEYING_PERMISSIONS =
  process.getuid?.() === 0 ? ['setpriv', '--bounding-set=-dac_override,-dac_read_search', '--inh-caps=-all'] : ['env'];

export function assertUnreadable(file) {
  const [launcher, ...args] = OBEYING_PERMISSIONS;
  assert.match(run(launcher, [...args, 'cat', file]).stderr, /^cat: .*Permission denied/);
}

/** Start a server with `env`. Then `measure` gives the bytes that it uses after a collection, and its open files. */
export function resourceProbe() {
  const report = `${scratch()}/report`;
  return {
    env: { NODE_OPTIONS: `--expose-gc ${preload('memory-probe.cjs')}`, MEMORY_REPORT: report },
    async measure({ process: server }) {
      fs.rmSync(report, { force: true });
      server.kill('SIGUSR2');
      const bytes = await eventually(() => JSON.parse(fs.readFileSync(report, 'utf8')));
      const folder = `/proc/${server.pid}/fd`;
      const files = await eventually(() => fs.readdirSync(folder).map((name) => fs.readlinkSync(`${folder}/${name}`)));
      return { bytes, files: files.filter((file) => file !== report) };
    },
  };
}
