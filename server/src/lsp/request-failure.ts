import { type CancellationToken, LSPErrorCodes, ResponseError } from 'vscode-languageserver';
import type { Pacer } from '../host/pacer';

/** An error reply for the user to read, where no file is at fault. */
export class RequestFailure extends ResponseError {
  constructor(message: string) {
    super(LSPErrorCodes.RequestFailed, message);
  }
}

/** Lets other requests be answered, and ends this one if it was cancelled meanwhile. */
export async function yieldOrCancel(pacer: Pacer, token: CancellationToken): Promise<void> {
  await pacer.rest();
  if (token.isCancellationRequested) throw new ResponseError(LSPErrorCodes.RequestCancelled, 'Cancelled.');
}
