import { attempt, InputError } from '../../engine/bytes';
import type { ToolContext } from '.';

/** The errors of a run that goes on after them. Each is printed once. */
export class Failures {
  private readonly messages = new Set<string>();

  constructor(private readonly context: ToolContext) {}

  get status(): number {
    return this.messages.size > 0 ? 1 : 0;
  }

  add(message: string): void {
    if (!this.messages.has(message)) this.context.error(message);
    this.messages.add(message);
  }

  /** Runs `work`. An `InputError` is reported, and ends only that work. */
  guard<T>(work: () => T): T | undefined {
    const result = attempt(work);
    return result instanceof InputError ? void this.add(result.message) : result;
  }
}
