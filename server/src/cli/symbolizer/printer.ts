import type { ByteString } from '../../engine/bytes/byte-string';
import type { InputError } from '../../engine/bytes/error';
import type { Frame, LocalVariable } from '../../engine/symbolize/debug-info';
import type { DataSymbol, Module } from '../../engine/symbolize/module';
import type { Request } from './requests';

/** An output style. Each request gets one call. */
export interface Printer {
  /** Prints an inline chain, which has at least one frame. */
  code(request: Request, frames: readonly Frame[], module?: Module): void;
  /** Prints a frame for each symbol that has the requested name. */
  places(request: Request, frames: readonly Frame[], module?: Module): void;
  data(request: Request, name: ByteString | undefined, symbol: DataSymbol | undefined): void;
  locals(request: Request, locals: readonly LocalVariable[]): void;
  /** Returns true if the printed failure serves as the request's answer. */
  failure(request: Request, error: InputError): boolean;
  finish(): void;
}
