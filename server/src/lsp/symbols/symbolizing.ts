import type { CancellationToken } from 'vscode-languageserver';
import { InputError } from '../../engine/bytes';
import { withoutColours } from '../../engine/traces/colours';
import { disk } from '../../host/disk';
import type { LineLink, LogParams, SymbolizedLog } from '../../protocol/traces';
import { Pacer } from '../../host/pacer';
import { annotate } from '../../workspace/symbols/annotation';
import { pathOf, type Session } from '../session';
import type { LogResolver } from './resolver';
import { Log, readFile } from './logs';
import { destinationOf, shownPath } from './wording';
import { yieldOrCancel } from '../request-failure';

/** VS Code lets no extension see a document of over 50 MB, so the result would have no links. */
const MAX_LOG_SIZE = 40 << 20;
const HEXADECIMAL = /\b0x[\da-f]{4,16}\b/gi;
const MAX_ADDRESSES = 32;

export async function symbolize(
  session: Session,
  resolver: LogResolver,
  params: LogParams,
  token: CancellationToken,
): Promise<SymbolizedLog> {
  const log = Log.of(withoutColours(textOf(session, params)), params.uri, true);
  const { scope } = await resolver.workspace();
  // With several folders, a relative path would not say which it is in.
  const showPath = (file: string): string => (scope.folders.length === 1 ? shownPath(file, scope) : file);
  const pacer = new Pacer();
  const lines: string[] = [];
  let frames = 0;
  for (let line = 0; line < log.document.lineCount; line++) {
    if (pacer.isDue) await yieldOrCancel(pacer, token);
    const text = log.line(line);
    const found = log.framesAt(line);
    const resolved = found.length === 0 ? [] : await resolver.line(log, line, found);
    const added = resolved.length === 0 ? undefined : annotate(text, resolved, { explains: true, showPath });
    lines.push(added ? [text + added.suffix, ...added.lines].join('\n') : text);
    frames += resolved.length;
  }
  return { text: lines.join('\n'), frames };
}

/** Links for one line of a terminal, which gives no surrounding lines. The terminal links `file:line` by itself. */
export async function lineLinks(resolver: LogResolver, text: string): Promise<LineLink[]> {
  const log = Log.of(text);
  const frames = log.framesAt(0).filter(({ location }) => location.origin !== 'source');
  const columns = [...frames.map(({ start }) => start), ...[...text.matchAll(HEXADECIMAL)].map(({ index }) => index)];
  const links: LineLink[] = [];
  for (const character of columns.slice(0, MAX_ADDRESSES)) {
    if (links.some(({ start, end }) => start <= character && character < end)) continue;
    const found = await resolver.at(log, { line: 0, character });
    const destination = found && destinationOf(found.resolution);
    if (!destination) continue;
    const { location, tooltip } = destination;
    links.push({
      start: found.frame.start,
      end: found.frame.end,
      tooltip,
      uri: location.uri,
      position: location.range.start,
    });
  }
  return links;
}

function textOf(session: Session, { text, uri = '' }: LogParams): string {
  const path = pathOf(uri);
  const given = text ?? session.documents.get(uri)?.getText();
  const size = given?.length ?? (path === undefined ? 0 : (disk.stat(path)?.size ?? 0));
  const file = path ?? 'The log';
  if (size > MAX_LOG_SIZE)
    throw new InputError({ file }, 'it is over 40 MB. Select a part of it, or run `binlens trace`');
  if (given === undefined && path === undefined) throw new InputError({ file: uri }, 'it is neither open nor a file');
  return given ?? readFile(path!);
}
