export interface ErrorPlace {
  /** The path, with `(member)` after it for a member of an archive. */
  readonly file: string;
  /** What was being read, in the specification's words: "section header table". */
  readonly structure?: string;
  readonly offset?: number;
}

/** The one error that bad input raises. Any other exception is a fault of ours. */
export class InputError extends Error {
  /** The message without the file's name. */
  readonly detail: string;

  constructor(
    readonly place: ErrorPlace,
    readonly reason: string,
  ) {
    const detail = reason + describePosition(place);
    super(`${place.file}: ${detail}`);
    this.detail = detail;
  }
}

/** The input ends too soon. A file that another program is still writing fails this way. */
export class TruncatedError extends InputError {}

/** The input is sound, but the process cannot get the memory to work on it. */
export class OutOfMemoryError extends InputError {}

/** Runs `work` so that bad input fails alone: its error is returned, and our own faults still propagate. */
export function attempt<T>(work: () => T): T | InputError {
  try {
    return work();
  } catch (error) {
    if (error instanceof InputError) return error;
    throw error;
  }
}

function describePosition({ structure, offset }: ErrorPlace): string {
  const parts = [structure, offset === undefined ? undefined : `offset 0x${offset.toString(16)}`];
  const text = parts.filter((part) => part !== undefined).join(', ');
  return text && ` (${text})`;
}
