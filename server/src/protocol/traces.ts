import type { NoParams, Notification, Position, Request } from './message';

/** Returns a log with each frame's function, file and line added. */
export const symbolizeRequest: Request<LogParams, SymbolizedLog> = { method: 'binlens/symbolize' };

/** The frames and addresses on one line of a terminal that lead to source. */
export const lineLinksRequest: Request<{ text: string }, LineLink[]> = { method: 'binlens/lineLinks' };

/** The binaries to offer for the frame or address at a position, or for the first frame after it that has none. */
export const binaryOptionsRequest: Request<{ uri: string; position: Position }, BinaryOptions | null> = {
  method: 'binlens/binaryOptions',
};

/** Remembers a choice for this workspace. Without `choice`, forgets it. */
export const chooseBinaryRequest: Request<{ key: string; choice?: BinaryChoice }, null> = {
  method: 'binlens/chooseBinary',
};

/** Frames may resolve differently now, because a binary was added, removed or chosen. */
export const symbolsChangedNotification: Notification<NoParams> = { method: 'binlens/symbolsChanged' };

/** What a client may add to `initializationOptions`. */
export interface TraceOptions {
  /** A folder that belongs to this workspace, in which the user's choices of binaries are stored. */
  readonly storageFolder?: string;
  /** Whether the client has `CHOOSE_BINARY_COMMAND`, and lets hovers run it. */
  readonly choosesBinaries?: boolean;
}

/** Takes a document's URI and a position. */
export const CHOOSE_BINARY_COMMAND = 'binlens.chooseBinary';

/** The scheme of the documents that show a `SymbolizedLog`. */
export const SYMBOLIZED_SCHEME = 'binlens-trace';

export interface LogParams {
  /** Without `text`, the log is the document or the file at `uri`. */
  readonly text?: string;
  /** Where the log is from, for the relative paths in it. */
  readonly uri?: string;
}

export interface SymbolizedLog {
  readonly text: string;
  readonly frames: number;
}

export interface LineLink {
  readonly start: number;
  readonly end: number;
  /** Plain text. */
  readonly tooltip: string;
  readonly uri: string;
  readonly position: Position;
}

export interface BinaryChoice {
  readonly path: string;
  /** The slice of a universal binary. */
  readonly architecture?: string;
  /** The load address, as `0x…`, for a log that does not give it. */
  readonly base?: string;
}

export interface BinaryOptions {
  readonly key: string;
  /** What the choice is for: `libdemo.so`, `addresses that name no module`. */
  readonly subject: string;
  /** Whether a load address is needed, because the log does not give the process's memory map. */
  readonly takesBase: boolean;
  readonly current?: BinaryChoice;
  /** The candidates, with the likeliest first. */
  readonly options: readonly { readonly choice: BinaryChoice; readonly detail: string; readonly isFixed: boolean }[];
}

/** Any other language is code, where numbers are not addresses outside comments. */
const PROSE_LANGUAGES = new Set([
  '',
  'plaintext',
  'text',
  'log',
  'Log',
  'messages',
  'markdown',
  'restructuredtext',
  'rst',
  'git-commit',
  'gitcommit',
  'mail',
  'map',
  'linker-map',
  'linkermap',
  'gnumap',
  'objdump',
  'disassembly',
  'ansi',
  'binlens-trace',
]);
const COMMENT = /\/\/|\/\*|^\s*\*\s|(?:^|\s)(?:#|--|;)\s|^\s*#\d/;
const STATEMENT = /[;{,]\s*$|^\s*#\s*define\b/;

export function isProse(languageId: string, uri: string): boolean {
  return PROSE_LANGUAGES.has(languageId) || /\.(log|txt|map|ips|crash)$/i.test(uri);
}

/**
 * The column from which a line's numbers may be addresses. Both ends use it: the client to know whether the server is
 * worth starting. An editor guesses the language of an untitled document, and a pasted log misleads it.
 */
export function proseStart(line: string, languageId: string, uri: string): number {
  if (isProse(languageId, uri)) return 0;
  if (uri.startsWith('untitled:') && (!STATEMENT.test(line.slice(-256)) || line.includes('"imageOffset"'))) return 0;
  return COMMENT.exec(line)?.index ?? Infinity;
}

/** Matches what may be an Itanium, Rust, D or Microsoft mangled name, without a full stop that ends the sentence. */
export const MANGLED_NAME =
  /(?<![\w$])_{1,4}(?:Z|R(?=[A-Z\d])|D(?=\d))[\w$.]*\w|(?<![\w$@?])\?[\w$?][\w$?<>-]*@[\w$@?<>-]+/g;
