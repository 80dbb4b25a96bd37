import { Level } from './level';

/** An object that lays out its own lines, starting each with `prefix`. */
export interface Printable {
  print(prefix: string): string;
}

type Value = string | number | bigint | boolean | undefined | Printable;

/** A part of a message. A function is called only if the message is shown. */
export type MessagePart = Value | (() => Value);

/** What a logger needs of its manager. */
export interface LogSink {
  readonly separator: string;
  verbosityOf(name: string): Level;
  write(message: string): void;
}

const INDENT = '  ';

/** Writes messages, each made of the parts of one call. */
export class LogWriter {
  constructor(
    protected readonly sink: LogSink,
    readonly name: string,
  ) {}

  info(...parts: MessagePart[]): void {
    this.level(Level.Info, ...parts);
  }

  debug(...parts: MessagePart[]): void {
    this.level(Level.Debug, ...parts);
  }

  /** Writes a message whatever the verbosity. */
  bypass(...parts: MessagePart[]): void {
    this.level(Level.Bypass, ...parts);
  }

  shows(level: Level): boolean {
    return level !== Level.Disabled && level <= this.sink.verbosityOf(this.name);
  }

  level(level: Level, ...parts: MessagePart[]): void {
    if (!this.shows(level)) return;
    const prefix = this.prefix();
    let message = '';
    for (const part of parts) {
      const value = typeof part === 'function' ? part() : part;
      if (typeof value !== 'object') message += (message === '' ? prefix : '') + String(value);
      else message += (message === '' || message.endsWith('\n') ? '' : '\n') + value.print(prefix);
    }
    this.sink.write(message.replace(/\n$/, ''));
  }

  protected prefix(): string {
    return '';
  }
}

/** A named source of messages. Open its sections and guards with `using`, so that they close with the block. */
export class Logger extends LogWriter {
  private readonly sections: { name: string | undefined }[] = [];

  /** Returns a writer for this logger that leaves out the name and the sections before each message. */
  noPrefix(): LogWriter {
    return new LogWriter(this.sink, this.name);
  }

  guard(): LogGuard {
    return new LogGuard(this, () => {});
  }

  namedSection(name: string): LogGuard {
    return this.openSection(name);
  }

  indentedSection(): LogGuard {
    return this.openSection(undefined);
  }

  protected override prefix(): string {
    const { separator } = this.sink;
    const sections = this.sections.map(({ name }) => (name === undefined ? INDENT : name + separator));
    return this.name + separator + sections.join('');
  }

  private openSection(name: string | undefined): LogGuard {
    const section = { name };
    this.sections.push(section);
    // Asynchronous work may close sections out of order.
    return new LogGuard(this, () => this.sections.splice(this.sections.indexOf(section), 1));
  }
}

/** Holds a message back until its block ends, however it ends. */
export class LogGuard implements Disposable {
  private last: { level: Level; parts: MessagePart[] } | undefined;

  constructor(
    private readonly logger: Logger,
    private close: (() => void) | undefined,
  ) {}

  /** For a section, the message comes after the section has closed. */
  onExit(level: Level, ...parts: MessagePart[]): this {
    this.last = { level, parts };
    return this;
  }

  [Symbol.dispose](): void {
    if (!this.close) return;
    this.close();
    this.close = undefined;
    if (this.last) this.logger.level(this.last.level, ...this.last.parts);
  }
}
