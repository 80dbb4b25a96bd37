import { createReadStream } from 'node:fs';
import { type ByteString, type InputError, LineSplitter, toText } from '../../engine/bytes';
import type { StackFrame } from '../../engine/process/frame';
import type { Lines } from '../../engine/traces/trace-format';
import { MAX_MAPPING_DISTANCE, TraceReader } from '../../engine/traces/reader';
import { onFile } from '../../host/system-error';
import { annotate, type ResolvedFrame, resolveLine } from '../../workspace/symbols/annotation';
import type { LogContext } from '../../engine/process/resolution';
import type { WorkspaceSymbols } from '../../workspace/symbols/workspace-symbols';
import type { ToolContext } from '../core';

/** How long a frame waits for the lines that explain it, such as a list of images, while its writer is still running. */
const MAX_WAIT_MILLISECONDS = 1000;
const MAX_WARNINGS = 200;
const ENDING = /\r?\n$|\r$/;

/** The lines of a stream that are still within reach of those to be printed. */
class Window implements Lines {
  private lines: ByteString[] = [];
  private first = 0;

  get count(): number {
    return this.first + this.lines.length;
  }

  raw(line: number): ByteString {
    return this.lines[line - this.first] ?? '';
  }

  at(line: number): string {
    const raw = this.raw(line);
    return toText(raw.slice(0, raw.endsWith('\r\n') ? -2 : raw.endsWith('\n') || raw.endsWith('\r') ? -1 : undefined));
  }

  append(lines: readonly ByteString[]): void {
    for (const line of lines) this.lines.push(line);
  }

  dropBefore(line: number): void {
    if (line - this.first < MAX_MAPPING_DISTANCE) return;
    this.lines = this.lines.slice(line - this.first);
    this.first = line;
  }
}

/** Copies a log to standard output, each line as soon as its frames can be resolved. */
export class TraceFilter {
  private readonly window = new Window();
  private readonly reader: TraceReader;
  private readonly warned = new Set<string>();
  private printed = 0;
  private frames = 0;

  constructor(
    private readonly tool: ToolContext,
    private readonly symbols: WorkspaceSymbols,
    private readonly searchErrors: InputError[],
    private readonly context: LogContext,
    base: bigint | undefined,
  ) {
    this.reader = new TraceReader(this.window, base);
  }

  /** Reads standard input where there is no file. */
  async run(file: string | undefined): Promise<void> {
    const name = file ?? '<stdin>';
    const pieces = (file === undefined ? process.stdin : createReadStream(file))[Symbol.asyncIterator]();
    const splitter = new LineSplitter();
    let waited = 0;
    try {
      for (;;) {
        const coming: Promise<IteratorResult<Buffer>> = pieces.next().catch((error: unknown) =>
          onFile(name, () => {
            throw error;
          }),
        );
        if (this.printed === this.window.count) waited = 0;
        else if (this.tool.files.stat(name)?.kind !== 'file') {
          const start = performance.now();
          const hasCome = await comesWithin(coming, MAX_WAIT_MILLISECONDS - waited);
          waited += performance.now() - start;
          if (!hasCome) await this.print(true);
        }
        const piece = await coming;
        this.window.append(piece.done ? splitter.end() : splitter.take(piece.value));
        const before = this.printed;
        await this.print(piece.done === true);
        if (piece.done) break;
        if (this.printed > before) waited = 0;
      }
    } finally {
      // An open pipe would keep the process alive after an error.
      if (file === undefined) process.stdin.destroy();
    }
    if (this.frames === 0) this.tool.warn(`${name}: no stack frame was recognised`);
  }

  private async print(printsAll: boolean): Promise<void> {
    const { window, reader } = this;
    for (; this.printed < window.count; this.printed++) {
      const frames = reader.framesAt(this.printed);
      const mayWait = !printsAll && window.count - this.printed <= MAX_MAPPING_DISTANCE;
      if (mayWait && frames.some((frame) => frame.awaitsMore)) break;
      if (frames.length === 0) this.tool.out.print(window.raw(this.printed));
      else await this.printFrames(this.printed, frames);
    }
    window.dropBefore(this.printed - 2 * MAX_MAPPING_DISTANCE);
    // Whoever reads may be waiting for these lines before more are written.
    this.tool.out.flush();
  }

  private async printFrames(line: number, frames: readonly StackFrame[]): Promise<void> {
    const { out } = this.tool;
    const resolved = await resolveLine(this.symbols, this.reader, line, this.context, frames);
    const { suffix, lines } = annotate(this.window.at(line), resolved, { explains: false, showPath: (file) => file });
    const raw = this.window.raw(line);
    const ending = ENDING.exec(raw.slice(-2))?.[0] ?? '';
    out.print(raw.slice(0, raw.length - ending.length)).text([suffix, ...lines].join(ending || '\n') + ending);
    this.frames += resolved.length;
    for (const warning of resolved.flatMap(warningsOf)) this.warn(warning, line);
    // The folders that could not be searched matter only where a frame is unresolved.
    if (resolved.some(({ resolution }) => resolution.kind === 'unresolved'))
      for (const { message } of this.searchErrors.splice(0)) this.warn(`${message}, so it was not searched.`, line);
  }

  private warn(message: string, line: number): void {
    if (this.warned.has(message) || this.warned.size >= MAX_WARNINGS) return;
    this.warned.add(message);
    this.tool.warn(`line ${line + 1}: ${message.replace(/\p{Cc}/gu, '\uFFFD')}`);
  }
}

function warningsOf({ frame, resolution }: ResolvedFrame): readonly string[] {
  if (resolution.kind === 'resolved') return [...(resolution.match?.assumptions ?? []), ...resolution.warnings];
  const isUnplaced = frame.location.origin === 'runtime';
  const remedy = resolution.candidates
    ? 'Choose one with --binary.'
    : isUnplaced
      ? 'See --search, --binary and --base.'
      : 'See --search and --binary.';
  return [`${resolution.reason} ${remedy}`];
}

function comesWithin(coming: Promise<unknown>, milliseconds: number): Promise<boolean> {
  return new Promise((resolve) => {
    const timer = setTimeout(() => resolve(false), Math.max(0, milliseconds));
    const arrive = (): void => (clearTimeout(timer), resolve(true));
    coming.then(arrive, arrive);
  });
}
