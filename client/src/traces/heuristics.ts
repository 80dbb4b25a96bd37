// Decides whether some text is worth starting the server for. Only the server parses traces, and once it is running
// it answers for more than these patterns match.
import { isProse, MANGLED_NAME, proseStart } from '../../../server/src/protocol/traces';
import { NATIVE_LANGUAGES } from '../workbench/languages';

export interface DocumentLine {
  readonly text: string;
  readonly languageId: string;
  readonly uri: string;
}

/** The kinds of document, from the one whose numbers are likeliest to be addresses to the one whose never are. */
type DocumentKind = 'listing' | 'native source' | 'log' | 'article' | 'other source';

const MAX_LINE_LENGTH = 4096;
const LISTING_LANGUAGE = /map$|^(objdump|disassembly)$/;
const ARTICLE_LANGUAGE = /^(markdown|restructuredtext|rst|git-?commit|mail)$/;

/** These shapes mean a stack frame wherever they appear. */
const FRAMES = [
  /#\d+:? +(pc |<null>|0x[\da-f]{9}|0x[\da-f]+ +(in |\())/i, // Sanitizers, gdb, lldb and Android
  /\(\+0x[\da-f]|(\) ?|\/[\w.-]+)\[0x[\da-f]{4,16}\]/i, // glibc
  /\d: +0x[\da-f]+ - [\w<]\S*(::|>|$)|panicked at .*:\d|:\d+: runtime error: /im, // Rust and UBSan
  /0x[\da-f]{8,16} .* \+ \d|"imageOffset"/i, // Apple
  /(\.(exe|dll|sys|so[.\d]*|dylib)|\w![\w:<>~]+|^ *\d+ +\S+) ?\+ ?0x[\da-f]|`[\da-f]{8} .*\+0x/i, // Windows
  /\w\+0x[\da-f]+\/0x|\/[\w.-]+\+0x[\da-f]+\)/i, // The Linux kernel, and a module's path with an offset
  /Backtrace: ?0x|\b(pc|lr|mepc)\b(\W+r1[45])?[\s:=)\]]{1,16}(0x[\da-f]{4}|(?!(19|20)\d{6})[\da-f]{8}\b)/i, // Firmware
];
/** In an article, `base + 0x10` and `table[0x1000]` are likelier to be code than frames. */
const POSSIBLE_FRAME = /[\w(] ?\+ ?0x[\da-f]|#\d+:? +0x|\d: +0x[\da-f]+ - |\[0x[\da-f]{4,16}\]/i;

const NUMBER = /(?<![\w#.])(0x[\da-f]{4,16}|[\da-f]{8}(`?[\da-f]{8})?)\b(?!-[\da-f]{4}-)/gi;
/** A 64-bit address in user space or in the kernel. Hashes, IDs and timestamps fill the upper bits too. */
const POINTER = /^((0x0*|0000)[1-9a-f][\da-f]{8,11}|(0x)?(0{4}(?=.*[1-9a-f])|ffff(?!f*$))[\da-f]{12})$/i;
/** Padding sets an address apart from a commit hash, and so does the start of a Cortex-M's flash. */
const PADDED_ADDRESS = /^(00.*[a-f]|0800)/i;
const ADDRESS_LABEL = /\b(addr|address|[re]?ip|pc|lr|ra|m?epc|caller|\w*fault(?<!default)|crash(ed)?)( at)?\W{1,8}$/i;
const DATE = /^(19|20)\d\d(0[1-9]|1[0-2])[0-3]\d$/;
const COLOUR = /^0x((([\da-f])\3){3}|(?=.*ff)(ff|00|80){4})$/i;
/** What comes before a colour, an error code, or the address of an object that Python prints. */
const OTHER_LABEL = /(colou?r|rgba?|background|error|code|status|hresult)\W{1,8}$|<\w[^<>]* at $/i;
/** Constants such as `_REGEX` start as mangled names do, but hold no identifier with its length in front. */
const MANGLING = /^(?=.*[a-z])_.*\d[A-Za-z]|^_+Z[nd][wal]|@[@Z]/;

/** Whether the line looks like part of a stack trace, so that having it on screen should start the server. */
export function looksLikeFrame(line: DocumentLine): boolean {
  const kind = kindOf(line);
  const text = line.text.slice(0, MAX_LINE_LENGTH);
  const prose = text.slice(proseStart(text, line.languageId, line.uri)).trimEnd();
  if (kind === 'other source') return false;
  if (matchesFrame(prose, kind)) return true;
  const last = /\b0x[\da-f]{8,16}$/i.exec(prose);
  return last !== null && isAddress(last[0], prose.slice(0, last.index), kind);
}

/** Whether a hover at `column` is on a mangled name, an address or a frame. */
export function isWorthHovering(line: DocumentLine, column: number): boolean {
  const { text, languageId, uri } = line;
  const kind = kindOf(line);
  const name = matchAt(text, column, MANGLED_NAME);
  if (name && (kind === 'native source' || MANGLING.test(name.word))) return true;
  if (kind === 'other source' || column < proseStart(text, languageId, uri)) return false;
  const number = matchAt(text, column, NUMBER);
  return (number !== undefined && isAddress(number.word, number.before, kind)) || looksLikeFrame(line);
}

/** Whether a terminal's line may hold links. A server that is running already is asked about any hexadecimal number. */
export function isWorthLinking(text: string, isServerRunning: boolean): boolean {
  const numbers = [...text.matchAll(/\b0x[\da-f]{4,16}\b/gi)];
  return (
    matchesFrame(text, 'log') ||
    numbers.some(({ 0: word, index }) => isServerRunning || isAddress(word, text.slice(0, index), 'log'))
  );
}

function kindOf({ languageId, uri }: DocumentLine): DocumentKind {
  if (NATIVE_LANGUAGES.has(languageId)) return 'native source';
  if (/\.([cm]?[jt]s|css)\.map$/i.test(uri)) return 'other source';
  if (LISTING_LANGUAGE.test(languageId) || /\.(map|lst)$/i.test(uri)) return 'listing';
  if (ARTICLE_LANGUAGE.test(languageId)) return 'article';
  if (isProse(languageId, uri)) return 'log';
  // The editor guesses the language of an untitled document, which may be a pasted log all the same.
  return uri.startsWith('untitled:') ? 'article' : 'other source';
}

function matchesFrame(text: string, kind: DocumentKind): boolean {
  return FRAMES.some((frame) => frame.test(text)) || (kind !== 'article' && POSSIBLE_FRAME.test(text));
}

/** `before` is the text that precedes `word` on its line. */
function isAddress(word: string, before: string, kind: DocumentKind): boolean {
  const label = before.slice(-80);
  if (kind === 'listing') return true;
  if (DATE.test(word) || OTHER_LABEL.test(label)) return false;
  if (POINTER.test(word.replace('`', '')) || ADDRESS_LABEL.test(label)) return true;
  if (!/^0x/i.test(word)) return kind !== 'article' && word.length === 8 && PADDED_ADDRESS.test(word);
  if (kind === 'native source') return true;
  return !COLOUR.test(word) && (kind === 'log' || (word.length === 10 && before.trim() === ''));
}

function matchAt(text: string, column: number, pattern: RegExp): { word: string; before: string } | undefined {
  const start = Math.max(0, column - MAX_LINE_LENGTH);
  for (const { 0: word, index } of text.slice(start, column + MAX_LINE_LENGTH).matchAll(pattern)) {
    const at = start + index;
    if (at <= column && column <= at + word.length) return { word, before: text.slice(start, at) };
  }
  return undefined;
}
