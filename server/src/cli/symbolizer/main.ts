import { type ByteString, InputError, toByteString, toText } from '../../engine/bytes';
import type { SymbolizableModule } from '../../engine/symbolize/module';
import { defineTool, type Output, runCommand, type ToolContext } from '../core';
import type { ParsedOptions } from '../../engine/arguments/options';
import { Answerer } from './answer';
import { type AnswererFactory, answerInAddressOrder } from './batch';
import { readInputLines } from './input';
import { JsonPrinter } from './json-printer';
import { MarkupFilter } from './markup';
import { ModuleCache } from './modules';
import { NameFormatter } from './names';
import { COMMAND, type OptionName, readSettings } from './options';
import type { SymbolizerPrinter } from './printer';
import { parsePlainAddresses, parseRequest, type SymbolizerRequest } from './requests';
import { SourceContext } from './source-context';
import { differsOnlyInPosition, TextPrinter } from './text-printer';

const EMPTY_REQUEST: SymbolizerRequest = { command: 'CODE', target: undefined };
/** Only input that arrives in more bytes than this is answered as a batch. */
const MIN_BATCH_SIZE = 256;

export const main = defineTool((context) => {
  const variable = context.tool === 'addr2line' ? 'LLVM_ADDR2LINE_OPTS' : 'LLVM_SYMBOLIZER_OPTS';
  const words = (process.env[variable] ?? '').match(/(?:"[^"]*"|'[^']*'|\S)+/g) ?? [];
  const defaults = words.map((word) => word.replace(/"([^"]*)"|'([^']*)'/g, '$1$2'));
  return runCommand(context, COMMAND, (options) => run(context, options), [...defaults, ...context.args]);
});

async function run(context: ToolContext, options: ParsedOptions<OptionName>): Promise<number> {
  const settings = readSettings(options, context.tool === 'addr2line');
  if (options.flag('dia')) context.warn('--dia has no effect: the DIA library is never used');
  const modules = new ModuleCache(context, settings);
  const names = new NameFormatter(settings);
  if (options.flag('filter-markup')) {
    await new MarkupFilter(context, modules, names, options.value('color') ?? 'auto').run();
    return modules.failures.status;
  }

  const sources = new SourceContext(context.files, settings.contextLines);
  const asList = options.positionals.length > 0;
  const makePrinter = (out: Output, leaveGap?: () => void, isList = asList): SymbolizerPrinter =>
    settings.style === 'JSON'
      ? new JsonPrinter(out, { pretty: settings.pretty, asList: isList }, names, sources)
      : new TextPrinter(out, (message) => context.error(message), settings, names, sources, leaveGap);
  const printer = makePrinter(context.out);
  const answerer = new Answerer(settings, printer, names);

  const { target } = settings;
  const given = target && !target.buildId ? await modules.open(target) : undefined;
  if (given instanceof InputError) {
    makePrinter(context.out, undefined, false).failure({ command: 'CODE', target, address: 0n }, given);
    return 1;
  }

  async function answerLine(line: ByteString): Promise<void> {
    const request = line === '' ? EMPTY_REQUEST : parseRequest(line, target, settings.isAddr2line);
    if (request.problem) context.error(`'${toText(line)}': ${request.problem}`);
    const wanted = request.problem ? undefined : request.target;
    const known = wanted && modules.get(wanted);
    const module = known ?? (wanted && (await modules.open(wanted)));
    // As in LLVM, a file fails once, and a build ID with every request.
    if (module instanceof InputError && (!known || wanted?.buildId) && printer.failure(request, module)) return;
    answerer.answer(request, module instanceof InputError ? undefined : module);
    if (module && !(module instanceof InputError)) modules.warnOfNotes(module);
  }

  function answerBatch(addresses: BigUint64Array, module: SymbolizableModule): void {
    const isTracked = differsOnlyInPosition(settings) && answerer.takesAddressesAsLinked(module);
    const tracker = isTracked ? module.tracker() : undefined;
    const makeAnswerer: AnswererFactory = (out, leaveGap) => {
      const buffered = new Answerer(settings, makePrinter(out, leaveGap), names);
      return (address) => {
        const request: SymbolizerRequest = { command: 'CODE', target, address };
        return tracker ? buffered.answerTracked(request, module, tracker) : buffered.answer(request, module);
      };
    };
    const gap =
      tracker && printer instanceof TextPrinter ? { tracker, fill: printer.position.bind(printer) } : undefined;
    answerInAddressOrder(addresses, context.out, makeAnswerer, gap);
    modules.warnOfNotes(module);
  }

  for (const request of options.positionals) await answerLine(toByteString(request));
  for (const text of asList ? [] : readInputLines()) {
    const addresses = given && text.length > MIN_BATCH_SIZE ? parsePlainAddresses(text) : undefined;
    if (given && addresses) answerBatch(addresses, given);
    else for (const line of text.replace(/\r$/, '').split(/\r\n?|\n/)) await answerLine(line);
    // A sanitizer waits for this answer before it asks again.
    context.out.flush();
  }
  printer.finish();
  return modules.failures.status;
}
