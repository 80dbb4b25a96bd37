import { type FileSystem, MAX_INCLUSION_DEPTH, readText, toText } from '../bytes';
import { UsageError } from './options';

export type Quoting = 'posix' | 'windows';

/** Replaces each `@FILE` with the arguments in FILE. Where there is no such file, the word stays as it is. */
export function expandResponseFiles(args: readonly string[], files: FileSystem, quoting: Quoting, depth = 0): string[] {
  return args.flatMap((argument) => {
    const path = argument.slice(1);
    if (!argument.startsWith('@') || !files.stat(path)) return [argument];
    if (depth === MAX_INCLUSION_DEPTH) throw new UsageError(`${path}: the response file includes itself`);
    const text = toText(readText(files.open(path)));
    return expandResponseFiles(splitArguments(text, quoting), files, quoting, depth + 1);
  });
}

export function splitArguments(text: string, quoting: Quoting): string[] {
  return quoting === 'posix' ? splitPosix(text) : splitWindows(text);
}

/** Either kind of quote groups, and a backslash escapes any character. */
function splitPosix(text: string): string[] {
  const unescape = (part: string): string => part.replace(/\\(.)/gs, '$1');
  const token = /\\.|"((?:\\.|[^"\\])*)"?|'((?:\\.|[^'\\])*)'?/gs;
  const words = text.match(/(?:\\.?|"(?:\\.|[^"\\])*"?|'(?:\\.|[^'\\])*'?|[^ \t\r\n"'\\]+)+/gs) ?? [];
  return words.map((word) =>
    word.replace(token, (whole, double?: string, single?: string) => unescape(double ?? single ?? whole)),
  );
}

/** Only double quotes group, and backslashes are special only in front of one. */
function splitWindows(text: string): string[] {
  const words: string[] = [];
  let word: string | undefined;
  let quoted = false;
  for (const [token, slashes, quotes] of text.matchAll(/(\\*)(""?)|\\+|[ \t\r\n]|[^\\" \t\r\n]+/g)) {
    if (!quoted && /^[ \t\r\n]$/.test(token)) {
      if (word !== undefined) words.push(word);
      word = undefined;
    } else if (quotes === undefined) {
      word = (word ?? '') + token;
    } else {
      const escaped = slashes.length % 2;
      const unescaped = quotes.length - escaped;
      word = (word ?? '') + '\\'.repeat(slashes.length >> 1) + (escaped || (quoted && unescaped === 2) ? '"' : '');
      if (unescaped === 1) quoted = !quoted;
    }
  }
  return word === undefined ? words : [...words, word];
}
