import { InputError } from '../../engine/bytes';
import { namesByHash, splitFileName } from '../../engine/formats/instrprof/record';
import { orderFunctions, pageFaultArea } from '../../engine/profiles/order';
import { readProfileFile } from '../../engine/profiles/records';
import { printTo, subcommand } from '../core';
import { UsageError } from '../../engine/arguments/options';
import { COMMON_OPTIONS, onlyInput, sizeOption } from './arguments';

const ORDER = {
  overview: 'Order functions for a fast start, from temporal traces',
  usage: 'order [options] [FILE]',
  options: {
    ...COMMON_OPTIONS,
    'num-test-traces': { value: 'N', help: 'Hold back the last N traces, and score the order on them' },
  },
} as const;

const LINKER_NOTE = '# For Mach-O, add the underscore that starts most symbols before passing this to -order_file.\n';

export const order = subcommand(ORDER, (context, options) => {
  const profile = readProfileFile(context.open(onlyInput(options)));
  const traces = profile.traces.kept;
  if (traces.length === 0) {
    throw new InputError(
      { file: profile.file },
      'it has no temporal traces; build with -fprofile-generate -ftemporal-profile',
    );
  }
  const testTraces = sizeOption(options, 'num-test-traces') ?? 0;
  if (testTraces >= traces.length)
    throw new UsageError(`--num-test-traces must be below the number of traces, which is ${traces.length}`);
  const ordered = orderFunctions(traces.slice(0, traces.length - testTraces));
  const names = namesByHash(profile);
  printTo(context, options.value('output'), (out) => {
    out.print(`# Ordered ${ordered.length} functions\n`);
    if (testTraces > 0) {
      const area = pageFaultArea(ordered, traces.slice(-testTraces))
        .toExponential(6)
        .replace(/\+(\d)$/, '+0$1');
      out.print(`# Total area under the page fault curve: ${area}\n`);
    }
    out.print(LINKER_NOTE);
    for (const hash of ordered) {
      const { file, symbol } = splitFileName(names.get(hash) ?? '');
      out.print(file === undefined ? `${symbol}\n` : `# ${file}\n${symbol}\n`);
    }
  });
  return 0;
});
