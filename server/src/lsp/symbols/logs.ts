import { TextDocument } from 'vscode-languageserver-textdocument';
import { attempt, InputError, readText, toText } from '../../engine/bytes';
import type { StackFrame } from '../../engine/process/frame';
import { TraceReader } from '../../engine/traces/reader';
import { disk } from '../../host/disk';
import { proseStart, SYMBOLIZED_SCHEME } from '../../protocol/traces';
import { pathOf, type Session } from '../session';

/** A document that is not open is read from its file only up to this size. */
const MAX_UNOPENED_SIZE = 16 << 20;
const LOG_NAME = /\.(log|txt|map|ips|crash|out|err)$|\/[^./]+$/i;

/** One version of a document, as a log. */
export class Log {
  readonly reader: TraceReader;
  readonly version: number;
  readonly path: string | undefined;

  static of(text: string, uri = 'untitled:log', isTrace = false): Log {
    return new Log(TextDocument.create(uri, 'log', 0, text), isTrace);
  }

  /** `isTrace`: the user has said that it is a stack trace, by asking to symbolize it. */
  constructor(
    readonly document: TextDocument,
    readonly isTrace: boolean,
  ) {
    this.version = document.version;
    this.path = pathOf(document.uri);
    this.reader = new TraceReader({ count: document.lineCount, at: (line) => this.line(line) });
  }

  line(line: number): string {
    if (line < 0 || line >= this.document.lineCount) return '';
    // A character past the end of a line stands for its end.
    return this.document.getText({ start: { line, character: 0 }, end: { line, character: Number.MAX_SAFE_INTEGER } });
  }

  /** In code, only comments hold frames. */
  framesAt(line: number): StackFrame[] {
    const start = this.proseStart(line);
    return start === Infinity ? [] : this.reader.framesAt(line).filter((frame) => frame.start >= start);
  }

  proseStart(line: number): number {
    return proseStart(this.line(line), this.document.languageId, this.document.uri);
  }
}

/** Keeps what has been learnt of each document for as long as it stays the same. */
export class Logs {
  private readonly open = new WeakMap<TextDocument, Log>();
  private unopened: { log: Log; version: string } | undefined;

  constructor(private readonly session: Session) {}

  get(uri: string): Log | undefined {
    const document = this.session.documents.get(uri);
    if (!document) return LOG_NAME.test(uri) ? this.getUnopened(uri) : undefined;
    if (this.open.get(document)?.version !== document.version)
      this.open.set(document, new Log(document, uri.startsWith(`${SYMBOLIZED_SCHEME}:`)));
    return this.open.get(document);
  }

  private getUnopened(uri: string): Log | undefined {
    const path = pathOf(uri);
    const status = path === undefined ? undefined : disk.stat(path);
    if (status?.kind !== 'file' || status.size > MAX_UNOPENED_SIZE) return undefined;
    if (this.unopened?.version !== status.version || this.unopened.log.document.uri !== uri) {
      const text = attempt(() => readFile(path!));
      this.unopened = text instanceof InputError ? undefined : { log: Log.of(text, uri), version: status.version };
    }
    return this.unopened?.log;
  }
}

export function readFile(path: string): string {
  return toText(readText(disk.open(path)));
}
