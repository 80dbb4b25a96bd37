// Runs the steps that targets.ts names, in this process.
import fs from 'node:fs';
import { Readable } from 'node:stream';
import { main as ar } from '../../server/src/cli/ar/main';
import { main as cov } from '../../server/src/cli/cov/main';
import { main as hot } from '../../server/src/cli/hot/main';
import { main as layout } from '../../server/src/cli/layout/main';
import { main as nm } from '../../server/src/cli/nm/main';
import { main as objcopy } from '../../server/src/cli/objcopy/main';
import { main as pdbutil } from '../../server/src/cli/pdbutil/main';
import { main as profdata } from '../../server/src/cli/profdata/main';
import { main as size } from '../../server/src/cli/size/main';
import { main as symbolizer } from '../../server/src/cli/symbolizer/main';
import { main as trace } from '../../server/src/cli/trace/main';
import { Cursor } from '../../server/src/engine/bytes/cursor';
import { InputError } from '../../server/src/engine/bytes/error';
import { unxz } from '../../server/src/engine/compression/xz';
import * as demanglers from '../../server/src/engine/demangle/demangle';
import { openObject } from '../../server/src/engine/formats/registry';
import { SymbolizableModule } from '../../server/src/engine/symbolize/module';
import { disk } from '../../server/src/host/disk';
import { askEverything } from '../support/damage';
import { browse } from './browse';

const TOOLS = { ar, cov, hot, layout, nm, objcopy, pdbutil, profdata, size, symbolizer, addr2line: symbolizer, trace };
/** No input here is a fiftieth of this. */
const MAX_PRINTED = 256 << 20;

/** What the editor asks and no command does. */
const QUESTIONS = {
  editor: browse,
  questions: (file) => askEverything(openObject(disk.open(file))),
  xz: (file) => unxz(new Cursor(disk.open(file).bytes, { file }), 1 << 24),
  'debug-info'(file) {
    const module = new SymbolizableModule(file, disk, { skipLineZero: true });
    module.compileUnits();
    module.wantedBuildId();
    for (const { executable, address, size } of module.object.sections()) {
      if (!executable) continue;
      module.lineRows({ start: address, end: address + size });
      module.notesAt(address);
    }
  },
  demangle(file) {
    for (const name of disk.open(file).bytes.toString('latin1').split('\n')) {
      demanglers.writeDemangled(Buffer.from(name, 'latin1'), 0, name.length, { write() {} });
      demanglers.readableName(name);
      demanglers.nameParts(name);
      demanglers.demangleMsvc(name, demanglers.SYMBOLIZER_MSVC_OPTIONS);
    }
  },
};

let streams;

/** Returns our own error message if the input was refused. Any other failure is thrown. */
export async function runStep(step, random) {
  const [line, input] = step.split(' < ');
  const [tool, ...args] = line.split(/ +/);
  if (tool in QUESTIONS) {
    try {
      await QUESTIONS[tool](args[0], random);
      return undefined;
    } catch (error) {
      if (!(error instanceof InputError)) throw error;
      return error.message;
    }
  }
  streams = { input: input ? disk.open(input).bytes : Buffer.alloc(0), printed: 0, errors: '' };
  await TOOLS[tool]({ tool, program: tool, args });
  return process.exitCode === 0 ? undefined : streams.errors;
}

/** From here on, the tools' standard streams are in memory. */
export function captureStandardStreams() {
  const { readSync, writeSync } = fs;
  fs.readSync = (descriptor, target, ...rest) => {
    if (descriptor !== 0) return readSync(descriptor, target, ...rest);
    const count = streams.input.copy(target);
    streams.input = streams.input.subarray(count);
    return count;
  };
  fs.writeSync = (descriptor, ...rest) => {
    if (descriptor > 2) return writeSync(descriptor, ...rest);
    const [bytes, start, length] = rest;
    if (descriptor === 2) streams.errors = Buffer.from(bytes.subarray(start, start + length)).toString();
    if ((streams.printed += length) <= MAX_PRINTED) return length;
    throw new Error('the output does not end');
  };
  Object.defineProperty(process, 'stdin', { get: () => Readable.from([streams.input]) });
}
