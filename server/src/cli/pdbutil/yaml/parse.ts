import { isUtf8 } from 'node:buffer';
import { asByteString, type ByteSource, type ByteString, InputError, readText } from '../../../engine/bytes';
import { readAnyYaml } from './general';
import type { NodeOrigin, YamlNode } from './node';
import { readPdb2YamlStyle } from './fast-reader';

/** A range of whole lines from the file. */
interface Chunk {
  readonly text: ByteString;
  /** Converts a line number in the chunk to a line number in the file. Both count from 0. */
  lineOf(line: number): number;
}

/** A tree takes up to several hundred times the memory of its text, so longer lists are parsed a chunk at a time. */
const MAX_CHUNK_LENGTH = 1 << 16;
const DEFERRED_TAG = '!binlens-deferred';
const LIST_KEY = /^ *(?:Modules|Subsections|Records):[ \t]*\n(?=( *)- )/gm;
const MAX_LIST_DEPTH = 8;

export function parseYaml(source: ByteSource): YamlNode {
  const text = asByteString(readText(source).replace(/\r\n?/g, '\n'));
  return parseChunk(source.name, { text, lineOf: (line) => line }, 0);
}

function parseChunk(file: string, whole: Chunk, depth: number): YamlNode {
  const { rest, lists } = depth < MAX_LIST_DEPTH ? takeLongLists(whole) : { rest: whole, lists: [] };
  const { text } = rest;
  const origin: NodeOrigin = {
    errorAt: (offset, reason) =>
      new InputError({ file, structure: `line ${rest.lineOf(countLines(text, 0, offset)) + 1}` }, reason),
    deferredItems(tag, place) {
      const list = tag === DEFERRED_TAG ? lists[Number(place)] : undefined;
      return list && itemsOf(file, list, depth + 1);
    },
  };
  const bytes = Buffer.from(text, 'latin1');
  if (!isUtf8(bytes)) {
    const decoded = Buffer.from(bytes.toString());
    const offset = bytes.findIndex((byte, at) => byte !== decoded[at]);
    throw origin.errorAt(offset, 'the text is in a legacy encoding: save it as UTF-8');
  }
  return readPdb2YamlStyle(text, origin) ?? readAnyYaml(text, origin);
}

function* itemsOf(file: string, list: Chunk, depth: number): Generator<YamlNode> {
  for (const part of splitList(list)) yield* parseChunk(file, part, depth).items();
}

/** Replaces each long block list with a tag and its place in `lists`. */
function takeLongLists(chunk: Chunk): { rest: Chunk; lists: Chunk[] } {
  const { text } = chunk;
  const lists: Chunk[] = [];
  /** From each `line` of the remaining text on, `taken` lines have been removed before it. */
  const shifts = [{ line: 0, taken: 0 }];
  const keys = new RegExp(LIST_KEY);
  let [kept, position, line] = ['', 0, 0];
  for (let key; (key = keys.exec(text));) {
    const start = keys.lastIndex;
    const outside = new RegExp(`\\n(?! {${key[1].length}}(?:- | )| *(?:#|\\n))`, 'g');
    outside.lastIndex = start;
    const end = (keys.lastIndex = outside.test(text) ? outside.lastIndex : text.length);
    if (end - start <= MAX_CHUNK_LENGTH) continue;
    const first = line + countLines(text, position, start);
    const length = countLines(text, start, end);
    kept += `${text.slice(position, start - 1)} ${DEFERRED_TAG} ${lists.length}\n`;
    lists.push({ text: text.slice(start, end), lineOf: (own) => chunk.lineOf(first + own) });
    const { taken } = shifts.at(-1)!;
    shifts.push({ line: first - taken, taken: taken + length });
    [position, line] = [end, first + length];
  }
  const lineOf = (own: number): number => chunk.lineOf(own + shifts.findLast((shift) => shift.line <= own)!.taken);
  return { rest: { text: asByteString(kept + text.slice(position)), lineOf }, lists };
}

function* splitList({ text, lineOf }: Chunk): Generator<Chunk> {
  const itemStart = `\n${text.slice(0, text.indexOf('- ') + 2)}`;
  for (let start = 0, line = 0; start < text.length;) {
    const end = text.indexOf(itemStart, start + MAX_CHUNK_LENGTH) + 1 || text.length;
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
