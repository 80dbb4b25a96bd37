import type { ByteString, InputError } from '../../engine/bytes';
import { type SymbolizedFrame, type LocalVariable, UNKNOWN_FRAME } from '../../engine/symbolize/debug-info';
import type { DataSymbol, SymbolizableModule } from '../../engine/symbolize/module';
import type { Output } from '../core';
import type { NameFormatter } from './names';
import type { SymbolizerSettings } from './options';
import type { SymbolizerPrinter } from './printer';
import type { SymbolizerRequest } from './requests';
import type { SourceContext } from './source-context';

const UNKNOWN = '??';
const NEWLINE = 0x0a;
const COLON = 0x3a;

/** Whether the answers for addresses in one scope differ only in what `TextPrinter.position` prints. */
export function differsOnlyInPosition({ style, addresses, verbose, contextLines }: SymbolizerSettings): boolean {
  return style !== 'JSON' && !addresses && !verbose && contextLines <= 0;
}

/** The LLVM and GNU styles. */
export class TextPrinter implements SymbolizerPrinter {
  constructor(
    private readonly out: Output,
    private readonly reportError: (message: string) => void,
    private readonly settings: SymbolizerSettings,
    private readonly names: NameFormatter,
    private readonly sources: SourceContext,
    /** Called in place of printing the innermost frame's position. */
    private readonly leaveGap?: () => void,
  ) {}

  code(request: SymbolizerRequest, frames: readonly SymbolizedFrame[], module?: SymbolizableModule): void {
    this.begin(request);
    for (let index = 0; index < frames.length; index++) this.frame(frames[index], index > 0, module);
    this.end();
  }

  places(_: SymbolizerRequest, frames: readonly SymbolizedFrame[], module?: SymbolizableModule): void {
    for (const frame of frames.length > 0 ? frames : [UNKNOWN_FRAME]) this.frame(frame, false, module);
    this.end();
  }

  data(request: SymbolizerRequest, name: ByteString | undefined, symbol: DataSymbol | undefined): void {
    this.begin(request);
    this.out.print(`${name ?? UNKNOWN}\n${symbol?.address ?? 0} ${symbol?.size ?? 0}\n`);
    this.out.print(symbol?.file ? `${symbol.file}:${symbol.line}\n` : '??:?\n');
    this.end();
  }

  locals(request: SymbolizerRequest, locals: readonly LocalVariable[]): void {
    this.begin(request);
    if (locals.length === 0) this.out.print(`${UNKNOWN}\n`);
    for (const { functionName, name, file, line, frameOffset, size, tagOffset } of locals) {
      this.out.print(`${functionName || UNKNOWN}\n${name || UNKNOWN}\n${file || UNKNOWN}:${line}\n`);
      this.out.print(`${frameOffset ?? UNKNOWN} ${size ?? UNKNOWN} ${tagOffset ?? UNKNOWN}\n`);
    }
    this.end();
  }

  failure(_: SymbolizerRequest, error: InputError): boolean {
    this.reportError(error.message);
    return false;
  }

  finish(): void {
    this.out.flush();
  }

  position(line: number, column: number, discriminator: number, approximate = false): void {
    const { out } = this;
    const { style } = this.settings;
    out.decimal(line);
    if (style === 'LLVM') out.byte(COLON).decimal(column);
    if (approximate) out.print(' (approximate)');
    if (style === 'GNU' && discriminator) out.print(' (discriminator ').decimal(discriminator).print(')');
  }

  private begin({ address }: SymbolizerRequest): void {
    const { addresses, pretty } = this.settings;
    if (addresses && address !== undefined) this.out.print(`0x${address.toString(16)}${pretty ? ': ' : '\n'}`);
  }

  private end(): void {
    if (this.settings.style === 'LLVM') this.out.byte(NEWLINE);
  }

  private frame(frame: SymbolizedFrame, isCaller: boolean, module: SymbolizableModule | undefined): void {
    const { out } = this;
    const { functions, pretty, verbose, contextLines } = this.settings;
    if (functions !== 'none') {
      if (pretty && isCaller) out.print(' (inlined by) ');
      out.print(this.names.ofFunction(frame, module) ?? UNKNOWN).print(pretty ? ' at ' : '\n');
    }
    if (verbose) return this.details(frame);
    out.print(frame.file ?? UNKNOWN).byte(COLON);
    if (this.leaveGap && !isCaller) this.leaveGap();
    else this.position(frame.line, frame.column, frame.discriminator, frame.approximate);
    out.byte(NEWLINE);
    if (contextLines > 0) out.print(this.sources.around(frame));
  }

  private details(frame: SymbolizedFrame): void {
    const field = (label: string, value: string | number | boolean): unknown =>
      this.out.print(`  ${label}: ${value}\n`);
    field('Filename', frame.file ?? UNKNOWN);
    if (frame.startLine) {
      field('Function start filename', frame.startFile ?? '');
      field('Function start line', frame.startLine);
    }
    if (frame.startAddress !== undefined && this.settings.style === 'LLVM')
      field('Function start address', `0x${frame.startAddress.toString(16)}`);
    field('Line', frame.line);
    field('Column', frame.column);
    if (frame.discriminator) field('Discriminator', frame.discriminator);
    if (frame.approximate) field('Approximate', true);
  }
}
