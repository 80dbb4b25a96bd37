import { readProfileFile } from '../../engine/profiles/records';
import { type Output, printTo, subcommand, type ToolContext } from '../core';
import { UsageError } from '../../engine/arguments/options';
import { instrumented, isSampleKind, onlyInput, readSamples, refuseMemProf } from './arguments';
import { showInstrumented } from './show-instrumented';
import { SHOW, type ShowOptions } from './show-options';
import { showSamples } from './show-samples';

export const show = subcommand(SHOW, async (context, options) => {
  refuseMemProf(options, SHOW.options);
  printTo(context, options.value('output'), await printerOf(context, options));
  return 0;
});

async function printerOf(context: ToolContext, options: ShowOptions): Promise<(out: Output) => void> {
  const format = options.flag('json') ? 'json' : (options.value('show-format') ?? 'text');
  const allowFormat = (allowed: string, subject: string): void => {
    if (format !== 'text' && format !== allowed)
      throw new UsageError(`${format.toUpperCase()} output is not supported for ${subject}`);
  };
  if (options.has('debug-info')) {
    if (options.positionals.length > 0) throw new UsageError('give either a profile or --debug-info, not both');
    allowFormat('yaml', 'debug info');
    return (await import('./show-debug-info')).showDebugInfo(context, options, format === 'yaml');
  }
  const input = onlyInput(options);
  if (input !== '-' && input === options.value('output'))
    throw new UsageError('the output would overwrite the profile');
  if (isSampleKind(options)) {
    allowFormat('json', 'sample profiles');
    const profile = readSamples(context.open(input), options);
    return (out) => showSamples(out, profile, options, format === 'json');
  }
  allowFormat('text', 'instrumentation profiles');
  const profile = readProfileFile(instrumented(context.open(input)));
  return (out) => showInstrumented(out, profile, options);
}
