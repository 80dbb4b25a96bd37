import { basename } from 'node:path';
import type { Hover, Position } from 'vscode-languageserver';
import { decodeText, hex, toByteString, toText } from '../../engine/bytes';
import { readableName } from '../../engine/demangle/demangle';
import { CHOOSE_BINARY_COMMAND, MANGLED_NAME } from '../../protocol/traces';
import type { Scope } from '../../workspace/files/scope';
import { type Match, type Resolved, type Site, type Unresolved } from '../../engine/process/resolution';
import type { SourceText } from '../../workspace/sources/freshness';
import { codeBlock, codeSpan, plainText, shorten } from '../markdown';
import type { LogResolver, LogWorkspace, FrameQuery } from './resolver';
import type { Log } from './logs';
import { locationOf, shortPlace, shownPath, targetOf } from './wording';

const MAX_NAME_LENGTH = 400;
const MAX_DEMANGLED_LENGTH = 4000;
const MAX_MANGLED_LENGTH = 1 << 16;
const MAX_SOURCE_LINE_LENGTH = 200;
const MAX_SOURCE_SIZE = 16 << 20;
const MAX_CALLERS = 16;
const MAX_CANDIDATES = 4;
const LANGUAGES: readonly (readonly [RegExp, string])[] = [
  [/\.rs$/, 'rust'],
  [/\.swift$/, 'swift'],
  [/\.go$/, 'go'],
  [/\.(c|cc|cpp|cxx|h|hh|hpp|hxx|inc|inl|m|mm|cu)$/i, 'cpp'],
];

/** What an address or a mangled name stands for. */
export class SymbolHovers {
  private quoted: { text: SourceText; lines: string[] } | undefined;

  constructor(
    private readonly resolver: LogResolver,
    private readonly offersChoice: boolean,
  ) {}

  async at(log: Log, position: Position): Promise<Hover | undefined> {
    const name = mangledNameAt(log.line(position.line), position.character);
    const found = await this.resolver.at(log, position);
    const span = found?.frame ?? name;
    if (!span) return undefined;

    const parts = name ? [codeBlock(shorten(name.text, MAX_DEMANGLED_LENGTH), 'cpp')] : [];
    if (found) {
      const workspace = await this.resolver.workspace();
      const { resolution } = found;
      const isResolved = resolution.kind === 'resolved';
      parts.push(...(isResolved ? this.describe(resolution, workspace) : explain(resolution, found, workspace.scope)));
      const isCertain = isResolved && (resolution.match?.basis ?? 'build ID') === 'build ID';
      if (this.offersChoice && !isCertain) parts.push(chooseLink(log.document.uri, position));
    }
    const range = {
      start: { line: position.line, character: span.start },
      end: { line: position.line, character: span.end },
    };
    return { contents: { kind: 'markdown', value: parts.join('\n\n') }, range };
  }

  private describe({ sites: [site, ...callers], match, warnings }: Resolved, workspace: LogWorkspace): string[] {
    const { scope } = workspace;
    const rows = callers.slice(0, MAX_CALLERS).map((caller) => `- inlined into ${describeSite(caller, scope)}`);
    if (callers.length > MAX_CALLERS) rows.push(`- and ${callers.length - MAX_CALLERS} more`);
    const isMissing = site.source !== undefined && site.localFile === undefined;
    return [
      describeSite(site, scope),
      ...this.quote(site, match, workspace),
      rows.join('\n'),
      isMissing ? 'That file was not found here. The setting `binlens.symbols.pathMappings` can say where it is.' : '',
      ...warnings.map((warning) => `**Warning:** ${plainText(warning)}`),
      match ? describeMatch(match, scope) : '',
    ].filter((part) => part !== '');
  }

  /** The frame's line as it was built, and a warning if the file is no longer that. */
  private quote({ source, localFile }: Site, match: Match | undefined, { files, sources }: LogWorkspace): string[] {
    const isSmall = localFile !== undefined && (files.current(localFile)?.size ?? 0) <= MAX_SOURCE_SIZE;
    const saved = isSmall ? sources.saved(localFile) : undefined;
    if (!source || !saved) return [];
    const built = match && sources.built(match.build.best, toByteString(source.file), saved.path);
    const text = built?.freshness === 'fresh' ? built.text : saved;
    if (this.quoted?.text !== text) this.quoted = { text, lines: toText(decodeText(text.bytes)).split(/\r\n?|\n/) };
    const line = built?.freshness === 'other checksum' ? '' : (this.quoted.lines[source.line - 1] ?? '').trim();
    const language = LANGUAGES.find(([name]) => name.test(saved.path))?.[1] ?? 'text';
    const hasChanged = built && (built.freshness !== 'fresh' || !text.bytes.equals(saved.bytes));
    const change =
      built?.freshness === 'newer than the binary' ? 'is newer than the binary' : 'has changed since the build';
    return [
      line === '' ? '' : codeBlock(shorten(line, MAX_SOURCE_LINE_LENGTH), language),
      hasChanged ? `**Warning:** ${codeSpan(basename(saved.path))} ${change}, so this line may have moved.` : '',
    ];
  }
}

function describeSite(site: Site, scope: Scope): string {
  const name = site.name === undefined ? [] : [`**${codeSpan(shorten(site.name, MAX_NAME_LENGTH))}**`];
  if (!site.source) return name.join();
  const location = locationOf(site);
  const place = codeSpan(
    `${site.localFile === undefined ? site.source.file : shownPath(site.localFile, scope)}:${site.source.line}`,
  );
  return [...name, location ? `[${place}](${linkTarget(targetOf(location))})` : place].join(' at ');
}

function describeMatch({ build, basis, address, assumptions }: Match, scope: Scope): string {
  const slice = build.best.architecture ? ` (${build.best.architecture})` : '';
  const binary = `${codeSpan(hex(address))} in ${codeSpan(shownPath(build.best.path, scope))}${slice}`;
  return [`${binary}, found by ${basis}.`, ...assumptions.map(plainText)].join(' ');
}

function explain({ reason, candidates }: Unresolved, { symbols, frame }: FrameQuery, scope: Scope): string[] {
  if (!candidates) return [`**Not resolved.** ${plainText(reason)}`];
  const rows = candidates.slice(0, MAX_CANDIDATES).map((candidate) => {
    const resolution = symbols.describe(candidate, frame);
    const [site] = resolution.kind === 'resolved' ? resolution.sites : [];
    const answer = site
      ? `${codeSpan(shorten(site.name ?? '??', MAX_NAME_LENGTH))} ${plainText(shortPlace(site))}`
      : 'no symbol';
    return `- ${codeSpan(shownPath(candidate.build.best.path, scope))}: ${answer}`;
  });
  if (candidates.length > MAX_CANDIDATES) rows.push(`- and ${candidates.length - MAX_CANDIDATES} more`);
  return [`**${candidates.length} binaries fit this address.**`, rows.join('\n')];
}

function chooseLink(uri: string, position: Position): string {
  const query = encodeURIComponent(JSON.stringify([uri, position]));
  return `[Choose binary…](${linkTarget(`command:${CHOOSE_BINARY_COMMAND}?${query}`)})`;
}

/** A parenthesis in a name would end the link early. */
function linkTarget(uri: string): string {
  return uri.replaceAll('(', '%28').replaceAll(')', '%29');
}

function mangledNameAt(line: string, column: number): { start: number; end: number; text: string } | undefined {
  const from = Math.max(0, column - MAX_MANGLED_LENGTH);
  for (const { 0: word, index } of line.slice(from, column + MAX_MANGLED_LENGTH).matchAll(MANGLED_NAME)) {
    const start = from + index;
    if (start > column) break;
    if (column > start + word.length) continue;
    const text = readableName(toByteString(word));
    if (text !== word) return { start, end: start + word.length, text };
  }
  return undefined;
}
