// Symbolizer markup: the `{{{tag:field:...}}}` elements that Fuchsia, LLVM's crash handler and sanitizers put in logs.
import { asByteString, type ByteString, hex, InputError, toText } from '../../engine/bytes';
import { demangle } from '../../engine/demangle/demangle';
import { type SymbolizedFrame, UNKNOWN_FRAME } from '../../engine/symbolize/debug-info';
import type { SymbolizableModule } from '../../engine/symbolize/module';
import type { ToolContext } from '../core';
import { readInputLines } from './input';
import { MarkupPainter } from './markup-painter';
import type { ModuleCache } from './modules';
import type { NameFormatter } from './names';
import { parseBuildId, parseNumber, type ModuleSpec } from './requests';

interface LoggedModule {
  readonly id: bigint;
  readonly name: ByteString;
  readonly target: ModuleSpec;
}

interface Mapping {
  readonly start: bigint;
  readonly end: bigint;
  readonly module: LoggedModule;
  readonly mode: string;
  /** The address in the module of the mapping's start. */
  readonly linked: bigint;
}

class MalformedElement extends Error {}

/** An element, or an SGR code that the format allows. */
// eslint-disable-next-line no-control-regex -- SGR codes start with ESC
const TOKEN = /(\{\{\{(?:(?!\{\{\{)[^])+?\}\}\}|\x1b\[(?:[01]|3[0-7])m)/;
const CONTEXT_ELEMENT = /^\{\{\{(reset|module|mmap)[:}]/;
const INVALID = '<invalid>';
const FIELD_COUNTS = new Map<string, [min: number, max: number]>([
  ['reset', [0, 0]],
  ['module', [4, 4]],
  ['mmap', [6, 6]],
  ['symbol', [1, 1]],
  ['pc', [1, 2]],
  ['data', [1, 1]],
  ['bt', [2, 3]],
]);

export class MarkupFilter {
  private readonly painter: MarkupPainter;
  private readonly logged = new Map<bigint, LoggedModule>();
  private mappings: Mapping[] = [];
  /** A module's line stays open while its mappings follow. */
  private summary: { module: LoggedModule; mappings: Mapping[] } | undefined;
  private lineEnd = '\n';

  constructor(
    private readonly context: ToolContext,
    private readonly modules: ModuleCache,
    private readonly names: NameFormatter,
    colour: string,
  ) {
    const isColoured = colour === 'always' || (colour === 'auto' && process.stdout.isTTY === true);
    this.painter = new MarkupPainter(context.out, isColoured);
  }

  async run(): Promise<void> {
    for (const text of readInputLines()) {
      for (const line of text.split('\n')) await this.filter(line);
      this.context.out.flush();
    }
    this.painter.reset();
    this.endSummary();
  }

  private async filter(line: string): Promise<void> {
    this.painter.reset();
    this.lineEnd = line.endsWith('\r') ? '\r\n' : '\n';
    // Text and tokens alternate.
    const parts = `${line}\n`.split(TOKEN).map(asByteString);
    const contextAt = parts.findIndex((part, index) => index % 2 === 1 && CONTEXT_ELEMENT.test(part));
    if (contextAt < 0) {
      this.endSummary();
      return this.present(parts);
    }
    // Nothing after a contextual element is shown. The text before it is shown only if it starts a line of output.
    await this.withFields(parts[contextAt], (tag, fields) => this.readContext(tag, fields, parts.slice(0, contextAt)));
  }

  private async present(parts: readonly ByteString[]): Promise<void> {
    for (const [index, part] of parts.entries()) {
      if (index % 2 === 0) this.painter.text(part);
      else if (!part.startsWith('{')) this.painter.follow(parseInt(part.slice(2)));
      else await this.withFields(part, (tag, fields) => this.presentElement(tag, fields));
    }
  }

  private async withFields(
    element: ByteString,
    use: (tag: string, fields: ByteString[]) => Promise<void>,
  ): Promise<void> {
    const [tag, ...fields] = element.slice(3, -3).split(':').map(asByteString);
    const counts = FIELD_COUNTS.get(tag);
    try {
      if (!/^[a-z]*$/.test(tag)) throw new MalformedElement('a tag must be in lower case');
      if (!counts) return void this.painter.text(element);
      const [min, max] = counts;
      if (fields.length < min) throw new MalformedElement(`it needs ${min} fields`);
      if (fields.length > max) this.context.warn(`${toText(element)}: it has too many fields`);
      await use(tag, fields);
    } catch (error) {
      if (!(error instanceof MalformedElement)) throw error;
      this.context.error(`${toText(element)}: ${error.message}`);
    }
  }

  private async readContext(tag: string, fields: ByteString[], before: readonly ByteString[]): Promise<void> {
    const { painter } = this;
    const startLine = (): Promise<void> => {
      this.endSummary();
      return this.present(before);
    };
    if (tag === 'reset') {
      if (this.logged.size === 0) return;
      await startLine();
      this.presentRaw(tag, fields);
      painter.text(this.lineEnd);
      this.logged.clear();
      this.mappings = [];
    } else if (tag === 'module') {
      const module = this.addModule(fields);
      await startLine();
      this.startSummary(module).text('; BuildID=').value(module.target.name.toLowerCase());
    } else {
      const mapping = this.addMapping(fields);
      if (this.summary?.module !== mapping.module) {
        await startLine();
        this.startSummary(mapping.module).text('; adds');
      }
      this.summary!.mappings.push(mapping);
    }
  }

  private addModule([number, name, type, digits]: ByteString[]): LoggedModule {
    const id = numberIn(number);
    const target = parseBuildId(digits);
    if (type !== 'elf' || !target) throw new MalformedElement('a module must be elf, with a build ID');
    if (this.logged.has(id)) throw new MalformedElement('another module has this ID');
    const module = { id, name, target };
    this.logged.set(id, module);
    return module;
  }

  private addMapping([address, size, type, id, mode, linked]: ByteString[]): Mapping {
    const start = addressIn(address);
    const end = start + numberIn(size);
    const module = this.logged.get(numberIn(id));
    if (type !== 'load' || !/^(?=.)r?w?x?$/i.test(mode))
      throw new MalformedElement('a mapping must be load, with a mode');
    if (!module) throw new MalformedElement('no module has this ID');
    if (this.mappings.some((other) => other.start < end && start < other.end))
      throw new MalformedElement('it overlaps another mapping');
    const mapping = { start, end, module, mode: mode.toLowerCase(), linked: addressIn(linked) };
    this.mappings.push(mapping);
    return mapping;
  }

  private startSummary(module: LoggedModule): MarkupPainter {
    this.summary = { module, mappings: [] };
    return this.painter
      .highlight()
      .text('[[[ELF module')
      .value(` #${hex(module.id)} `)
      .text('"')
      .value(module.name)
      .text('"');
  }

  private endSummary(): void {
    if (!this.summary) return;
    const { painter } = this;
    this.summary.mappings
      .sort((a, b) => Number(a.start - b.start))
      .forEach(({ start, end, mode }, index) => {
        painter
          .text(index === 0 ? ' [' : ',[')
          .value(hex(start))
          .text('-')
          .value(hex(end - 1n))
          .text('](')
          .value(mode)
          .text(')');
      });
    painter.text(`]]]${this.lineEnd}`).restore();
    this.summary = undefined;
  }

  private async presentElement(tag: string, fields: ByteString[]): Promise<void> {
    const { painter, names } = this;
    if (tag === 'symbol') return this.presentName(demangle(fields[0]));
    const number = tag === 'bt' ? numberIn(fields[0]) : 0n;
    const [field, ...rest] = tag === 'bt' ? fields.slice(1) : fields;
    // LLVM reads the kind of address only where it is the last field.
    const kind = tag !== 'data' && rest.length === 1 ? rest[0] : asByteString(tag === 'bt' ? 'ra' : 'pc');
    if (kind !== 'ra' && kind !== 'pc') throw new MalformedElement(`'${toText(kind)}' is neither ra nor pc`);
    // A return address is moved back into its call.
    const address = addressIn(field) - (kind === 'ra' ? 1n : 0n);
    const mapping = this.mappings.find(({ start, end }) => address >= start && address < end);
    if (!mapping) this.context.error(`no mapping holds ${hex(address)}`);
    const module = mapping && (await this.moduleOf(mapping));
    if (!mapping || !module) return this.presentRaw(tag, fields);
    const linked = address - mapping.start + mapping.linked;

    if (tag === 'data') this.presentName(names.format(module.data(linked)?.name));
    else if (tag === 'bt') this.presentChain(number, address, module.frames(linked), mapping.module, linked);
    else {
      const frame = module.location(linked);
      if (!frame) return this.presentRaw(tag, fields);
      painter.highlight();
      this.presentPlace(frame, '[').text(']').restore();
    }
    this.modules.warnOfNotes(module);
  }

  private presentChain(
    number: bigint,
    address: bigint,
    chain: SymbolizedFrame[],
    module: LoggedModule,
    linked: bigint,
  ): void {
    const painter = this.painter.highlight();
    (chain.length > 0 ? chain : [UNKNOWN_FRAME]).forEach((frame, index, { length }) => {
      painter.text('#'.padStart(6 - String(number).length)).value(String(number));
      if (index === length - 1) painter.text('   ');
      else painter.text('.').value(String(index + 1).padEnd(2));
      painter.value(` 0x${address.toString(16).padStart(16, '0')} `);
      if (frame !== UNKNOWN_FRAME) this.presentPlace(frame, ' ').text(':').value(String(frame.column)).text(' ');
      painter
        .text('(')
        .value(module.name)
        .text('+')
        .value(hex(linked))
        .text(index === length - 1 ? ')' : `)${this.lineEnd}`);
    });
    painter.restore();
  }

  private presentRaw(tag: string, fields: readonly string[]): void {
    const painter = this.painter.highlight().text('[[[').value(tag);
    for (const field of fields) painter.text(':').value(field);
    painter.text(']]]').restore();
  }

  private presentName(name = INVALID): void {
    this.painter.highlight().text(name).restore();
  }

  private presentPlace(frame: SymbolizedFrame, separator: string): MarkupPainter {
    const name = this.names.ofFunction(frame, undefined) ?? INVALID;
    const file = frame.file ?? INVALID;
    return this.painter.value(name).text(separator).value(file).text(':').value(String(frame.line));
  }

  private async moduleOf({ module: { target } }: Mapping): Promise<SymbolizableModule | undefined> {
    const known = this.modules.get(target);
    const module = known ?? (await this.modules.open(target));
    if (module instanceof InputError && !known) this.context.error(module.message);
    return module instanceof InputError ? undefined : module;
  }
}

function numberIn(field: ByteString): bigint {
  const value = parseNumber(field);
  if (value === undefined) throw new MalformedElement(`'${toText(field)}' is not a number`);
  return value;
}

function addressIn(field: ByteString): bigint {
  if (!/^(0+$|0x)/.test(field)) throw new MalformedElement(`'${toText(field)}' is not an address`);
  return numberIn(field);
}
