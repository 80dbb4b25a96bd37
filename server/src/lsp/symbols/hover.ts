import type { Hover, Position } from 'vscode-languageserver';
import { toByteString } from '../../engine/bytes/byte-string';
import { attempt, InputError } from '../../engine/bytes/error';
import { readableName } from '../../engine/demangle/demangle';
import { disk } from '../../host/disk';
import { CHOOSE_BINARY_COMMAND, MANGLED_NAME } from '../../protocol/traces';
import type { Scope } from '../../workspace/files/scope';
import { hexadecimal, type Match, type Resolved, type Site, type Unresolved } from '../../engine/process/resolution';
import { codeBlock, codeSpan, plainText, shorten } from '../markdown';
import type { Inspector, Subject } from './inspector';
import { Log, readFile } from './logs';
import { locationOf, shortPlace, shownPath, targetOf } from './wording';

const LONGEST_NAME = 400;
const LONGEST_DEMANGLED = 4000;
const LONGEST_MANGLED = 1 << 16;
const LONGEST_SOURCE_LINE = 200;
const LARGEST_SOURCE = 16 << 20;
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
  private quoted: { version: string; source: Log } | undefined;

  constructor(
    private readonly inspector: Inspector,
    private readonly offersChoice: boolean,
  ) {}

  async at(log: Log, position: Position): Promise<Hover | undefined> {
    const name = mangledNameAt(log.line(position.line), position.character);
    const found = await this.inspector.at(log, position);
    const span = found?.frame ?? name;
    if (!span) return undefined;

    const parts = name ? [codeBlock(shorten(name.text, LONGEST_DEMANGLED), 'cpp')] : [];
    if (found) {
      const { scope } = await this.inspector.workspace();
      const { resolution } = found;
      const isResolved = resolution.kind === 'resolved';
      parts.push(...(isResolved ? this.describe(resolution, scope) : explain(resolution, found, scope)));
      const isCertain = isResolved && (resolution.match?.basis ?? 'build ID') === 'build ID';
      if (this.offersChoice && !isCertain) parts.push(chooseLink(log.document.uri, position));
    }
    const range = {
      start: { line: position.line, character: span.start },
      end: { line: position.line, character: span.end },
    };
    return { contents: { kind: 'markdown', value: parts.join('\n\n') }, range };
  }

  private describe({ sites: [site, ...callers], match, warnings }: Resolved, scope: Scope): string[] {
    const rows = callers.slice(0, MAX_CALLERS).map((caller) => `- inlined into ${describeSite(caller, scope)}`);
    if (callers.length > MAX_CALLERS) rows.push(`- and ${callers.length - MAX_CALLERS} more`);
    const isMissing = site.source !== undefined && site.localFile === undefined;
    return [
      describeSite(site, scope),
      this.quote(site) ?? '',
      rows.join('\n'),
      isMissing ? 'That file was not found here. The setting `binlens.symbols.pathMappings` can say where it is.' : '',
      ...warnings.map((warning) => `**Warning:** ${plainText(warning)}`),
      match ? describeMatch(match, scope) : '',
    ].filter((part) => part !== '');
  }

  private quote({ source, localFile }: Site): string | undefined {
    const status = localFile === undefined ? undefined : disk.stat(localFile);
    if (!source || status?.kind !== 'file' || status.size > LARGEST_SOURCE) return undefined;
    if (this.quoted?.version !== status.version) {
      const text = attempt(() => readFile(localFile!));
      if (text instanceof InputError) return undefined;
      this.quoted = { version: status.version, source: Log.of(text) };
    }
    const line = this.quoted.source.line(source.line - 1).trim();
    const language = LANGUAGES.find(([name]) => name.test(localFile!))?.[1] ?? 'text';
    return line === '' ? undefined : codeBlock(shorten(line, LONGEST_SOURCE_LINE), language);
  }
}

function describeSite(site: Site, scope: Scope): string {
  const name = site.name === undefined ? [] : [`**${codeSpan(shorten(site.name, LONGEST_NAME))}**`];
  if (!site.source) return name.join();
  const location = locationOf(site);
  const place = codeSpan(
    `${site.localFile === undefined ? site.source.file : shownPath(site.localFile, scope)}:${site.source.line}`,
  );
  return [...name, location ? `[${place}](${linkTarget(targetOf(location))})` : place].join(' at ');
}

function describeMatch({ build, basis, address, assumptions }: Match, scope: Scope): string {
  const slice = build.best.architecture ? ` (${build.best.architecture})` : '';
  const binary = `${codeSpan(hexadecimal(address))} in ${codeSpan(shownPath(build.best.path, scope))}${slice}`;
  return [`${binary}, found by ${basis}.`, ...assumptions.map(plainText)].join(' ');
}

function explain({ reason, candidates }: Unresolved, { symbols, frame }: Subject, scope: Scope): string[] {
  if (!candidates) return [`**Not resolved.** ${plainText(reason)}`];
  const rows = candidates.slice(0, MAX_CANDIDATES).map((candidate) => {
    const resolution = symbols.describe(candidate, frame);
    const [site] = resolution.kind === 'resolved' ? resolution.sites : [];
    const answer = site
      ? `${codeSpan(shorten(site.name ?? '??', LONGEST_NAME))} ${plainText(shortPlace(site))}`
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
  const from = Math.max(0, column - LONGEST_MANGLED);
  for (const { 0: word, index } of line.slice(from, column + LONGEST_MANGLED).matchAll(MANGLED_NAME)) {
    const start = from + index;
    if (start > column) break;
    if (column > start + word.length) continue;
    const text = readableName(toByteString(word));
    if (text !== word) return { start, end: start + word.length, text };
  }
  return undefined;
}
