import type { Position } from 'vscode-languageserver';
import type { StackFrame } from '../../engine/process/frame';
import { PAGE_SIZE } from '../../engine/process/load-layout';
import type { TraceOptions } from '../../protocol/traces';
import { type ResolvedFrame, resolveLine } from '../../workspace/symbols/annotation';
import { StoredChoices } from '../../workspace/symbols/choices';
import type { LogContext } from '../../engine/process/resolution';
import type { WorkspaceSymbols } from '../../workspace/symbols/workspace-symbols';
import type { Scope } from '../../workspace/files/scope';
import type { Workspace } from '../../workspace/workspace';
import type { Session } from '../session';
import type { Log } from './logs';

/** A frame or a plain address, with what it is resolved with. */
export interface FrameQuery {
  readonly frame: StackFrame;
  readonly symbols: WorkspaceSymbols;
  readonly context: LogContext;
}

export type LogWorkspace = Pick<Workspace, 'symbols' | 'scope' | 'files' | 'sources'> & {
  readonly choices: StoredChoices;
};

/** Resolves what stands in a log. Text without frames never waits for the workspace. */
export class LogResolver {
  private stored: { scope: Scope; choices: StoredChoices } | undefined;

  constructor(
    private readonly session: Session,
    private readonly options: TraceOptions,
  ) {}

  async line(log: Log, line: number, frames = log.framesAt(line)): Promise<ResolvedFrame[]> {
    if (frames.length === 0) return [];
    const { symbols, choices } = await this.workspace();
    return resolveLine(symbols, log.reader, line, { choices, logPath: log.path, isTrace: log.isTrace }, frames);
  }

  /** What a position may stand for, the likeliest first: a frame, then the number under it. */
  async queriesAt(log: Log, { line, character }: Position): Promise<FrameQuery[]> {
    if (character < log.proseStart(line)) return [];
    const frames = log.framesAt(line);
    const address = log.reader.addressAt(line, character);
    const under = frames.find(({ start, end }) => start <= character && character <= end);
    // A frame's line often gives its address in the process too.
    const frame =
      under ??
      (frames.length === 1 && address && isOwnAddress(frames[0], address)
        ? { ...frames[0], start: address.start, end: address.end }
        : undefined);
    if (!frame && !address) return [];
    const { symbols, choices } = await this.workspace();
    const context = { choices, logPath: log.path, isTrace: log.isTrace };
    return [
      ...(frame ? [{ frame, symbols, context: { ...context, stack: () => log.reader.stackAt(line) } }] : []),
      ...(address ? [{ frame: address, symbols, context }] : []),
    ];
  }

  async at(log: Log, position: Position): Promise<(FrameQuery & ResolvedFrame) | undefined> {
    for (const subject of await this.queriesAt(log, position)) {
      const resolution = await subject.symbols.resolve(subject.frame, subject.context);
      if (resolution) return { ...subject, resolution };
    }
    return undefined;
  }

  async workspace(): Promise<LogWorkspace> {
    const { symbols, scope, files, sources } = await this.session.workspace();
    if (this.stored?.scope !== scope) {
      const { storageFolder } = this.options;
      const folders = scope.folders.map((folder) => folder.path);
      this.stored = {
        scope,
        choices: StoredChoices.of(typeof storageFolder === 'string' ? storageFolder : undefined, folders),
      };
    }
    return { symbols, scope, files, sources, choices: this.stored.choices };
  }
}

/** Whether a number on a frame's line is that frame's runtime address. Loading keeps an address's offset in its page. */
function isOwnAddress({ location, runtime, isTentative }: StackFrame, address: StackFrame): boolean {
  if (isTentative || address.runtime === undefined) return false;
  return (
    location.origin === 'source' || runtime === address.runtime || (address.runtime - location.value) % PAGE_SIZE === 0n
  );
}
