import { attempt, type ByteSource, InputError } from '../../bytes';

/**
 * The planned output is damaged, which is a fault in binlens. It is an `InputError` so that it fails one file alone, and
 * reaches the user as a message.
 */
export class RewriteFault extends InputError {
  constructor(input: ByteSource, damage: string) {
    super({ file: input.name }, `internal fault: ${damage}, so nothing was written. Please report this`);
  }
}

/** Runs `read` on an output made from `input`. What the readers refuse there is our fault. */
export function readOutput<Result>(input: ByteSource, read: () => Result): Result {
  const result = attempt(read);
  if (!(result instanceof InputError)) return result;
  // Most of an output is ranges of the input, so reading it also fails if the input has changed meanwhile.
  input.read(input.size - 1, 1);
  throw new RewriteFault(input, `the output could not be read back: ${result.detail}`);
}
