import type * as lsp from 'vscode-languageserver';
import { CHOOSE_BINARY_COMMAND } from '../../protocol/traces';
import { Pacer } from '../../host/pacer';
import type { ResolvedFrame } from '../../workspace/symbols/annotation';
import { choiceKey } from '../../workspace/symbols/choices';
import type { Resolved } from '../../engine/process/resolution';
import { shorten } from '../markdown';
import type { LogResolver } from './resolver';
import type { Log } from './logs';
import { destinationOf, locationOf, shortPlace, targetOf } from './wording';

const MAX_NAME_LENGTH = 48;
const MAX_FRAMES = 2000;
/** Links are asked for a whole document at once. In a longer one, they cover this many lines at each end. */
const LINES_AT_EACH_END = 50_000;

export async function frameHints(
  resolver: LogResolver,
  log: Log,
  range: lsp.Range,
  token: lsp.CancellationToken,
  offersChoice: boolean,
): Promise<lsp.InlayHint[]> {
  const hints: lsp.InlayHint[] = [];
  const last = Math.min(range.end.line, log.document.lineCount - 1);
  await visit(resolver, log, endsOf(range.start.line, last), token, (line, frames) => {
    for (const { frame, resolution } of frames) {
      if (frame.location.origin === 'source') continue;
      // At the end of the line a hint hides nothing, but only after the frame does it show which one it is for.
      const position = {
        line,
        character: frames.length === 1 && frame.label === undefined ? log.line(line).length : frame.end,
      };
      const choose = {
        title: 'Choose binary…',
        command: CHOOSE_BINARY_COMMAND,
        arguments: [log.document.uri, { line, character: frame.start }],
      };
      const label =
        resolution.kind === 'resolved'
          ? labelOf(resolution)
          : [{ value: `? ${resolution.summary}`, ...(offersChoice && { command: choose }) }];
      const tooltip = resolution.kind === 'resolved' ? resolution.warnings.join(' ') : resolution.reason;
      hints.push({ position, label, paddingLeft: true, ...(tooltip !== '' && { tooltip }) });
    }
  });
  return hints.sort((a, b) => a.position.line - b.position.line);
}

export async function frameLinks(
  resolver: LogResolver,
  log: Log,
  token: lsp.CancellationToken,
): Promise<lsp.DocumentLink[]> {
  const links: lsp.DocumentLink[] = [];
  await visit(resolver, log, endsOf(0, log.document.lineCount - 1), token, (line, frames) => {
    for (const { frame, resolution } of frames) {
      const destination = destinationOf(resolution);
      const range = { start: { line, character: frame.start }, end: { line, character: frame.end } };
      if (destination) links.push({ range, target: targetOf(destination.location), tooltip: destination.tooltip });
    }
  });
  return links.sort((a, b) => a.range.start.line - b.range.start.line);
}

/** Above the first frame of each module that is unresolved. */
export async function choiceLenses(
  resolver: LogResolver,
  log: Log,
  token: lsp.CancellationToken,
): Promise<lsp.CodeLens[]> {
  const lenses = new Map<string, lsp.CodeLens>();
  await visit(resolver, log, endsOf(0, log.document.lineCount - 1), token, (line, frames) => {
    for (const { frame, resolution } of frames) {
      const key = choiceKey(frame.module);
      if (resolution.kind === 'resolved' || (lenses.get(key)?.range.start.line ?? Infinity) < line) continue;
      const start = { line, character: frame.start };
      const command = { title: 'Choose binary…', command: CHOOSE_BINARY_COMMAND, arguments: [log.document.uri, start] };
      lenses.set(key, { range: { start, end: start }, command });
    }
  });
  return [...lenses.values()];
}

function labelOf({ sites, match }: Resolved): lsp.InlayHintLabelPart[] {
  const [site, outermost] = [sites[0], sites.at(-1)!];
  const parts = (sites.length === 1 ? [site] : [site, outermost]).map((each, i) => {
    const words = [i === 0 ? '' : ' inlined into', shortName(each.name), shortPlace(each)];
    const location = locationOf(each);
    return { value: words.filter((word) => word !== '').join(' '), ...(location && { location }) };
  });
  return match && match.warnings.length > 0 ? [{ value: '⚠ ' }, ...parts] : parts;
}

/** Editors cut a long hint short, and the file and line must survive that. */
function shortName(name = '??'): string {
  return shorten(name.replace(/(?<=\w|>)\(.*\)(?: const)?$/, ''), MAX_NAME_LENGTH);
}

/** From the end backwards first, since that is where a log has its crash. */
function* endsOf(first: number, last: number): Generator<number> {
  const tail = Math.max(first, last - LINES_AT_EACH_END + 1);
  for (let line = last; line >= tail; line--) yield line;
  for (let line = first; line < Math.min(tail, first + LINES_AT_EACH_END); line++) yield line;
}

async function visit(
  resolver: LogResolver,
  log: Log,
  lines: Iterable<number>,
  token: lsp.CancellationToken,
  take: (line: number, frames: readonly ResolvedFrame[]) => void,
): Promise<void> {
  const pacer = new Pacer();
  let count = 0;
  for (const line of lines) {
    if (pacer.isDue) await pacer.rest();
    if (token.isCancellationRequested || log.document.version !== log.version || count >= MAX_FRAMES) return;
    const frames = log.framesAt(line);
    if (frames.length === 0) continue;
    const resolved = await resolver.line(log, line, frames.slice(0, MAX_FRAMES));
    count += resolved.length;
    take(line, resolved);
  }
}
