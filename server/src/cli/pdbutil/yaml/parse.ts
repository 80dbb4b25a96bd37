import { isUtf8 } from 'node:buffer';
import { isMap, isNode, isScalar, isSeq, parseDocument } from 'yaml';
import { type ByteString, toByteString, toText } from '../../../engine/bytes/byte-string';
import { InputError } from '../../../engine/bytes/error';
import type { ByteSource } from '../../../engine/bytes/source';
import { readText } from '../../../engine/bytes/text';
import type { YamlNode } from './node';

/** Whole lines of the file. */
interface Passage {
  readonly text: ByteString;
  /** The line of the file that a line of the passage is. Both count from 0. */
  lineOf(line: number): number;
}

/** The library's tree takes some hundred times the text's memory, so longer lists are parsed a part at a time. */
const LONGEST_PART = 1 << 16;
const DEFERRED_TAG = '!binlens-deferred';
const LIST_KEY = /^ *(?:Modules|Subsections|Records):[ \t]*\n(?=( *)- )/gm;
const DEEPEST_LIST = 8;

export function parseYaml(source: ByteSource): YamlNode {
  return parsePassage(source.name, { text: readText(source).replace(/\r\n?/g, '\n'), lineOf: (line) => line }, 0);
}

function parsePassage(file: string, whole: Passage, depth: number): YamlNode {
  const { rest, lists } = depth < DEEPEST_LIST ? takeLongLists(whole) : { rest: whole, lists: [] };
  const text = toText(rest.text);
  const errorAt = (offset: number, reason: string): InputError =>
    new InputError({ file, structure: `line ${rest.lineOf(countLines(text, 0, offset)) + 1}` }, reason);
  if (text.includes('\ufffd') && !isUtf8(Buffer.from(rest.text, 'latin1'))) {
    throw errorAt(text.indexOf('\ufffd'), 'the text is in a legacy encoding: save it as UTF-8');
  }
  // With this schema every scalar is a string, so a name such as `true` or `1e3` stays as it is.
  const { contents, errors } = parseDocument(text, { schema: 'failsafe', prettyErrors: false });
  if (errors.length > 0) throw errorAt(errors[0].pos[0], errors[0].message);
  if (!contents) throw errorAt(0, 'the file describes nothing');

  const wrap = (node: unknown, fallbackOffset: number): YamlNode => {
    const offset = (isNode(node) && node.range?.[0]) || fallbackOffset;
    const isBlank = node === null || (isScalar(node) && node.type === 'PLAIN' && !node.value);
    const error = (reason: string): InputError => errorAt(offset, reason);
    return {
      tag: isNode(node) ? node.tag : undefined,
      error,
      text() {
        if (!isBlank && !isScalar(node)) throw error('a single value is needed here');
        return isScalar(node) ? toByteString(String(node.value ?? '')) : '';
      },
      *items() {
        const deferred = isScalar(node) && node.tag === DEFERRED_TAG ? lists[Number(node.value)] : undefined;
        if (deferred) for (const part of splitList(deferred)) yield* parsePassage(file, part, depth + 1).items();
        else if (isSeq(node)) for (const item of node.items) yield wrap(item, offset);
        else if (!isBlank) throw error('a list is needed here');
      },
      entries() {
        if (!isBlank && !isMap(node)) throw error('keys with values are needed here');
        const pairs = isMap(node) ? node.items : [];
        return new Map(pairs.map(({ key, value }) => [wrap(key, offset).text(), wrap(value, offset)]));
      },
    };
  };
  return wrap(contents, 0);
}

/** Replaces each long block list with a tag and its place in `lists`. */
function takeLongLists(passage: Passage): { rest: Passage; lists: Passage[] } {
  const { text } = passage;
  const lists: Passage[] = [];
  /** From each of these lines of the rest on, that many lines have been taken. */
  const shifts = [{ line: 0, taken: 0 }];
  const keys = new RegExp(LIST_KEY);
  let [kept, position, line] = ['', 0, 0];
  for (let key; (key = keys.exec(text));) {
    const start = keys.lastIndex;
    const outside = new RegExp(`\\n(?! {${key[1].length}}(?:- | )| *(?:#|\\n))`, 'g');
    outside.lastIndex = start;
    const end = (keys.lastIndex = outside.test(text) ? outside.lastIndex : text.length);
    if (end - start <= LONGEST_PART) continue;
    const first = line + countLines(text, position, start);
    const length = countLines(text, start, end);
    kept += `${text.slice(position, start - 1)} ${DEFERRED_TAG} ${lists.length}\n`;
    lists.push({ text: text.slice(start, end), lineOf: (own) => passage.lineOf(first + own) });
    const { taken } = shifts.at(-1)!;
    shifts.push({ line: first - taken, taken: taken + length });
    [position, line] = [end, first + length];
  }
  const lineOf = (own: number): number => passage.lineOf(own + shifts.findLast((shift) => shift.line <= own)!.taken);
  return { rest: { text: kept + text.slice(position), lineOf }, lists };
}

function* splitList({ text, lineOf }: Passage): Generator<Passage> {
  const itemStart = `\n${text.slice(0, text.indexOf('- ') + 2)}`;
  for (let start = 0, line = 0; start < text.length;) {
    const end = text.indexOf(itemStart, start + LONGEST_PART) + 1 || text.length;
    const first = line;
    yield { text: text.slice(start, end), lineOf: (own) => lineOf(first + own) };
    line += countLines(text, start, end);
    start = end;
  }
}

function countLines(text: string, start: number, end: number): number {
  let count = 0;
  for (let at = text.indexOf('\n', start); at >= 0 && at < end; at = text.indexOf('\n', at + 1)) count++;
  return count;
}
