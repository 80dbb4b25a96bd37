import { type ByteString, hex, type InputError, toText } from '../../engine/bytes';
import type { SymbolizedFrame, LocalVariable } from '../../engine/symbolize/debug-info';
import type { DataSymbol, SymbolizableModule } from '../../engine/symbolize/module';
import type { Output } from '../core';
import type { NameFormatter } from './names';
import type { SymbolizerPrinter } from './printer';
import type { SymbolizerRequest } from './requests';
import type { SourceContext } from './source-context';

/** The JSON style. Keys are in alphabetical order, and those whose value is undefined are left out. */
export class JsonPrinter implements SymbolizerPrinter {
  /** Requests on the command line are answered in one array. */
  private readonly list: object[] | undefined;

  constructor(
    private readonly out: Output,
    private readonly layout: { pretty: boolean; asList: boolean },
    private readonly names: NameFormatter,
    private readonly sources: SourceContext,
  ) {
    this.list = layout.asList ? [] : undefined;
  }

  code(request: SymbolizerRequest, frames: readonly SymbolizedFrame[], module?: SymbolizableModule): void {
    this.answer(request, { Symbol: frames.map((frame) => this.describe(frame, module, this.sources.around(frame))) });
  }

  places(request: SymbolizerRequest, frames: readonly SymbolizedFrame[], module?: SymbolizableModule): void {
    this.answer(request, { Loc: frames.map((frame) => this.describe(frame, module, '')) });
  }

  data(request: SymbolizerRequest, name: ByteString | undefined, symbol: DataSymbol | undefined): void {
    this.answer(request, {
      Data: { Name: text(name), Size: hex(symbol?.size ?? 0), Start: hex(symbol?.address ?? 0) },
    });
  }

  locals(request: SymbolizerRequest, locals: readonly LocalVariable[]): void {
    const described = locals.map((local) => ({
      DeclFile: text(local.file),
      DeclLine: local.line,
      FrameOffset: local.frameOffset,
      FunctionName: text(local.functionName),
      Name: text(local.name),
      Size: hexIfKnown(local.size),
      TagOffset: hexIfKnown(local.tagOffset),
    }));
    this.answer(request, { Frame: described });
  }

  failure(request: SymbolizerRequest, error: InputError): boolean {
    this.answer(request, { Error: { Message: error.detail } });
    return true;
  }

  finish(): void {
    if (this.list) this.print(this.list);
  }

  private describe(frame: SymbolizedFrame, module: SymbolizableModule | undefined, source: ByteString): object {
    return {
      Approximate: frame.approximate || undefined,
      Column: frame.column,
      Discriminator: frame.discriminator,
      FileName: text(frame.file),
      FunctionName: text(this.names.ofFunction(frame, module)),
      Line: frame.line,
      Source: text(source) || undefined,
      StartAddress: hexIfKnown(frame.startAddress),
      StartFileName: text(frame.startFile),
      StartLine: frame.startLine,
    };
  }

  private answer({ address, target, symbol }: SymbolizerRequest, body: object): void {
    const fields = {
      Address: hexIfKnown(address) || undefined,
      ModuleName: text(target?.name),
      SymName: text(symbol) || undefined,
      ...body,
    };
    const sorted = Object.fromEntries(Object.entries(fields).sort(([a], [b]) => (a < b ? -1 : 1)));
    if (this.list) this.list.push(sorted);
    else this.print(sorted);
  }

  private print(value: object): void {
    this.out.text(`${JSON.stringify(value, undefined, this.layout.pretty ? 2 : 0)}\n`);
  }
}

function text(bytes: ByteString = ''): string {
  return toText(bytes);
}

function hexIfKnown(value: number | bigint | undefined): string {
  return value === undefined ? '' : hex(value);
}
