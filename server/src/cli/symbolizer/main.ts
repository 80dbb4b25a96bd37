import { toByteString, toText } from '../../engine/bytes/byte-string';
import { InputError } from '../../engine/bytes/error';
import { runCommand } from '../core/command';
import type { Options } from '../core/options';
import { defineTool, type ToolContext } from '../core/tool';
import { Answerer } from './answer';
import { arrivingLines } from './input';
import { JsonPrinter } from './json-printer';
import { MarkupFilter } from './markup';
import { Modules } from './modules';
import { Names } from './names';
import { COMMAND, type OptionName, readSettings } from './options';
import { parseRequest, type Request } from './requests';
import { SourceContext } from './source-context';
import { TextPrinter } from './text-printer';

const EMPTY_REQUEST: Request = { command: 'CODE', target: undefined };

export const main = defineTool((context) => {
  const variable = context.tool === 'addr2line' ? 'LLVM_ADDR2LINE_OPTS' : 'LLVM_SYMBOLIZER_OPTS';
  const words = (process.env[variable] ?? '').match(/(?:"[^"]*"|'[^']*'|\S)+/g) ?? [];
  const defaults = words.map((word) => word.replace(/"([^"]*)"|'([^']*)'/g, '$1$2'));
  return runCommand(context, COMMAND, (options) => run(context, options), [...defaults, ...context.args]);
});

async function run(context: ToolContext, options: Options<OptionName>): Promise<number> {
  const settings = readSettings(options, context.tool === 'addr2line');
  if (options.flag('dia')) context.warn('--dia has no effect: the DIA library is never used');
  const modules = new Modules(context, settings);
  const names = new Names(settings);
  if (options.flag('filter-markup')) {
    await new MarkupFilter(context, modules, names, options.value('color') ?? 'auto').run();
    return 0;
  }

  const sources = new SourceContext(context.files, settings.contextLines);
  const asList = options.positionals.length > 0;
  const printer =
    settings.style === 'JSON'
      ? new JsonPrinter(context.out, { pretty: settings.pretty, asList }, names, sources)
      : new TextPrinter(context, settings, names, sources);
  const answerer = new Answerer(settings, printer, names);

  const { target } = settings;
  const given = target && !target.buildId ? await modules.open(target) : undefined;
  if (given instanceof InputError) {
    printer.failure({ command: 'CODE', target, address: 0n }, given);
    printer.finish();
    return 1;
  }

  for (const lines of asList ? [options.positionals.map(toByteString)] : arrivingLines()) {
    for (const raw of lines) {
      const line = raw.endsWith('\r') ? raw.slice(0, -1) : raw;
      const request = line === '' ? EMPTY_REQUEST : parseRequest(line, target, settings.isAddr2line);
      if (request.problem) context.error(`'${toText(line)}': ${request.problem}`);
      const wanted = request.problem ? undefined : request.target;
      let module = wanted && modules.get(wanted);
      if (wanted && !module) {
        module = await modules.open(wanted);
        if (module instanceof InputError && printer.failure(request, module)) continue;
      }
      if (module instanceof InputError) module = undefined;
      answerer.answer(request, module);
      if (module) modules.warnOfNotes(module);
    }
    // A sanitizer waits for this answer before it asks again.
    context.out.flush();
  }
  printer.finish();
  return 0;
}
