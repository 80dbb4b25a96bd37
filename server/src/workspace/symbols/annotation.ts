// How a resolved frame is written by the command and the editor. `engine/traces/formats/resolved.ts` reads it back.
import { withoutColours } from '../../engine/traces/colours';
import type { StackFrame } from '../../engine/process/frame';
import type { TraceReader } from '../../engine/traces/reader';
import type { LogContext, Resolution, Site } from '../../engine/process/resolution';
import type { WorkspaceSymbols } from './workspace-symbols';

export interface ResolvedFrame {
  readonly frame: StackFrame;
  readonly resolution: Resolution;
}

export interface Annotation {
  /** What to add to the line itself. */
  readonly suffix: string;
  readonly lines: readonly string[];
}

export interface Style {
  /** The text also says why a frame is unresolved or doubtful. */
  readonly explains: boolean;
  showPath(localFile: string): string;
}

const MAX_INDENT = 40;

/** Resolves the frames of a line, and drops the tentative ones that no binary bears out. */
export async function resolveLine(
  symbols: WorkspaceSymbols,
  reader: TraceReader,
  line: number,
  context: Omit<LogContext, 'stack'>,
  frames: readonly StackFrame[] = reader.framesAt(line),
): Promise<ResolvedFrame[]> {
  const resolved: ResolvedFrame[] = [];
  for (const frame of frames) {
    const resolution = await symbols.resolve(frame, { ...context, stack: () => reader.stackAt(line) });
    if (resolution) resolved.push({ frame, resolution });
  }
  return resolved;
}

export function annotate(text: string, all: readonly ResolvedFrame[], { explains, showPath }: Style): Annotation {
  const frames = all.filter(({ frame }) => frame.location.origin !== 'source');
  const indent = `${/^[ \t]*/.exec(text)![0].slice(0, MAX_INDENT)}    `;
  const rows = frames.map(({ frame, resolution }) => {
    const name = frame.label ?? withoutColours(text.slice(frame.start, frame.end));
    if (resolution.kind === 'unresolved')
      return { name, own: explains ? ` [unresolved: ${resolution.reason}]` : '', callers: [] };
    const [site, ...callers] = resolution.sites;
    const doubts = resolution.match?.warnings ?? [];
    const doubt = explains && doubts.length > 0 ? ` [${doubts.join(' ')}]` : '';
    return {
      name,
      own: ` => ${describeSite(site, showPath)}${doubt}`,
      callers: callers.map((caller) => `${indent}=> inlined into ${describeSite(caller, showPath)}`),
    };
  });
  // On a line of JSON or of several frames, an addition would not show which frame it is for.
  if (rows.length === 1 && !text.includes('"imageOffset"'))
    return { suffix: printable(rows[0].own), lines: rows[0].callers.map(printable) };
  const lines = rows.some(({ own }) => own !== '')
    ? rows.flatMap(({ name, own, callers }) => [indent + name + own, ...callers])
    : [];
  return { suffix: '', lines: lines.map(printable) };
}

function describeSite({ name = '??', source, localFile }: Site, showPath: Style['showPath']): string {
  if (!source) return name;
  return `${name} at ${localFile === undefined ? source.file : showPath(localFile)}:${source.line}${source.column > 0 ? `:${source.column}` : ''}`;
}

/** A name from a binary must not start a line or command the terminal. */
function printable(text: string): string {
  return text.replace(/[^\t\P{Cc}]/gu, '\uFFFD');
}
