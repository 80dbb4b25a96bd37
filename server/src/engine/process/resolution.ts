import type { Build } from './builds';
import type { ModuleHint, SourcePlace, Stack } from './frame';

/** The binary that the user picked for a module of a log. */
export interface BinaryChoice {
  readonly path: string;
  /** The slice of a universal binary. */
  readonly architecture?: string;
  /** Where it was loaded, as `0x…`. */
  readonly base?: string;
}

export interface Choices {
  get(module: ModuleHint | undefined): BinaryChoice | undefined;
}

/** What a frame is resolved with, besides the workspace. */
export interface LogContext {
  readonly choices: Choices;
  /** Undefined for a log that is not a file. */
  readonly logPath: string | undefined;
  readonly currentFolder?: string;
  /** The user has said that the text is a trace. */
  readonly isTrace?: boolean;
  /** The stack that the frame is in. Undefined for a number that is not a frame, which may also lie in data. */
  readonly stack?: () => Stack;
}

export type Resolution = Resolved | Unresolved;

export interface Resolved {
  readonly kind: 'resolved';
  /** The innermost first, each inlined into the next. */
  readonly sites: readonly Site[];
  /** Undefined where the log gave the file and line itself. */
  readonly match?: Match;
  /** What may make the answer wrong or incomplete, as sentences. */
  readonly warnings: readonly string[];
}

export interface Site {
  /** A function or a variable, demangled. With no line to go by, it ends in an offset: `main+0x1c`. */
  readonly name: string | undefined;
  readonly source: SourcePlace | undefined;
  /** The source file on this machine. */
  readonly localFile: string | undefined;
}

/** A build that a frame lies in. */
export interface Match {
  readonly build: Build;
  readonly basis: 'build ID' | 'SHA-256' | 'path' | 'name' | 'address' | 'your choice';
  /** As the linker gave it, before any step back. */
  readonly address: bigint;
  /** In a kernel module, where each section starts at 0. */
  readonly section?: number;
  /** What was assumed, and what may make the answer wrong, as sentences. */
  readonly assumptions: readonly string[];
  readonly warnings: readonly string[];
}

export interface Unresolved {
  readonly kind: 'unresolved';
  /** A few words, for a hint. */
  readonly summary: string;
  /** Sentences: the cause, without the step that mends it, which depends on who asks. */
  readonly reason: string;
  /** The builds that fit equally well. */
  readonly candidates?: readonly Match[];
}

export function unresolved(summary: string, reason: string, candidates?: readonly Match[]): Unresolved {
  return { kind: 'unresolved', summary, reason, candidates };
}
