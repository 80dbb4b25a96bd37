import type { ByteString, InputError } from '../../engine/bytes';
import type { SymbolizedFrame, LocalVariable } from '../../engine/symbolize/debug-info';
import type { DataSymbol, SymbolizableModule } from '../../engine/symbolize/module';
import type { SymbolizerRequest } from './requests';

/** An output style. Each request gets one call. */
export interface SymbolizerPrinter {
  /** Prints an inline chain, which has at least one frame. */
  code(request: SymbolizerRequest, frames: readonly SymbolizedFrame[], module?: SymbolizableModule): void;
  /** Prints a frame for each symbol that has the requested name. */
  places(request: SymbolizerRequest, frames: readonly SymbolizedFrame[], module?: SymbolizableModule): void;
  data(request: SymbolizerRequest, name: ByteString | undefined, symbol: DataSymbol | undefined): void;
  locals(request: SymbolizerRequest, locals: readonly LocalVariable[]): void;
  /** Returns true if the printed failure serves as the request's answer. */
  failure(request: SymbolizerRequest, error: InputError): boolean;
  finish(): void;
}
