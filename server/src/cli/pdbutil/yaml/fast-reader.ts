// Reads YAML that is laid out as pdb2yaml prints it, many times faster than the library reads any YAML.
import { asByteString, type ByteString } from '../../../engine/bytes';
import { type NodeOrigin, YamlNode } from './node';

const START = /(?:--- *\n)?/y;
const END = /(?:\.\.\. *)?\n*$/y;
const KEY = /\w+:(?: +|(?=\n))/y;
const TAG = /![\w-]+(?: +|(?=\n))/y;
const PLAIN = /-?[\w^.](?:[\w^., -]*[\w^.,-])?/y;
const SINGLE_QUOTED = /'[^'\n]*(?:''[^'\n]*){0,99}'/y;
const DOUBLE_QUOTED = /"[^"\\\n]*(?:\\["\\][^"\\\n]*){0,99}"/y;
const EMPTY_LIST = /\[ *\]/y;
const FLOW_GAP = /[[,] *(?:\n +)?/y;
const FLOW_WORD = /-?\w+/y;
const FLOW_END = / *\]/y;
const SPACE = 0x20;
const LINE_FEED = 0x0a;
const MAX_DEPTH = 32;

/** Returns undefined for text in any other style, whether or not it is valid YAML. */
export function readPdb2YamlStyle(text: ByteString, origin: NodeOrigin): YamlNode | undefined {
  try {
    return new FastReader(text, origin).document();
  } catch (error) {
    if (error instanceof UnsupportedSyntax) return undefined;
    throw error;
  }
}

class UnsupportedSyntax extends Error {}

class FastReader {
  private position = 0;
  /** The indentation of the current line, or -1 at the end. */
  private indent = 0;
  private depth = 0;

  constructor(
    private readonly text: ByteString,
    private readonly origin: NodeOrigin,
  ) {}

  document(): YamlNode {
    this.skip(START);
    this.startLine();
    const root = this.block(this.indent);
    if (this.indent >= 0) throw new UnsupportedSyntax();
    return root;
  }

  private block(column: number, tag?: string): YamlNode {
    if (++this.depth > MAX_DEPTH || column < 0) throw new UnsupportedSyntax();
    const offset = this.position;
    const value = this.text.startsWith('- ', offset) ? this.list(column) : this.mapping(column);
    if (this.indent > column) throw new UnsupportedSyntax();
    this.depth--;
    return new YamlNode(this.origin, offset, value, tag);
  }

  private list(column: number): YamlNode[] {
    const items = [];
    do {
      if (!this.text.startsWith('- ', this.position)) throw new UnsupportedSyntax();
      KEY.lastIndex = this.position += 2;
      items.push(KEY.test(this.text) ? this.block(column + 2) : this.value(column));
    } while (this.indent === column);
    return items;
  }

  private mapping(column: number): Map<string, YamlNode> {
    const entries = new Map<string, YamlNode>();
    do {
      const start = this.position;
      if (!this.skip(KEY)) throw new UnsupportedSyntax();
      const count = entries.size;
      entries.set(this.text.slice(start, this.text.indexOf(':', start)), this.value(column));
      if (entries.size === count) throw new UnsupportedSyntax();
    } while (this.indent === column);
    return entries;
  }

  /** Reads the value that follows the key or the dash at `column`. */
  private value(column: number): YamlNode {
    const tag = this.text[this.position] === '!' ? this.take(TAG).trimEnd() : undefined;
    const offset = this.position;
    const value = this.text.charCodeAt(offset) === LINE_FEED ? undefined : this.inline(column);
    this.endLine();
    if (value !== undefined) return new YamlNode(this.origin, offset, value, tag);
    if (this.indent <= column) throw new UnsupportedSyntax();
    return this.block(this.indent, tag);
  }

  private inline(column: number): ByteString | YamlNode[] | Map<string, YamlNode> {
    switch (this.text[this.position]) {
      case "'":
        return asByteString(this.take(SINGLE_QUOTED).slice(1, -1).replaceAll("''", "'"));
      case '"':
        return asByteString(this.take(DOUBLE_QUOTED).slice(1, -1).replace(/\\(.)/g, '$1'));
      case '[':
        return this.flowList(column);
      case '{':
        this.take(/\{\}/y);
        return new Map();
      default:
        return this.take(PLAIN);
    }
  }

  private flowList(column: number): YamlNode[] {
    const items: YamlNode[] = [];
    if (this.skip(EMPTY_LIST)) return items;
    do {
      const [, indentation] = this.take(FLOW_GAP).split('\n');
      if (indentation !== undefined && indentation.length <= column) throw new UnsupportedSyntax();
      items.push(new YamlNode(this.origin, this.position, this.take(FLOW_WORD)));
    } while (this.text[this.position] === ',');
    this.take(FLOW_END);
    return items;
  }

  private endLine(): void {
    if (this.text.charCodeAt(this.position++) !== LINE_FEED) throw new UnsupportedSyntax();
    this.startLine();
  }

  private startLine(): void {
    const start = this.position;
    while (this.text.charCodeAt(this.position) === SPACE) this.position++;
    this.indent = this.position === start && this.skip(END) ? -1 : this.position - start;
  }

  private take(pattern: RegExp): ByteString {
    const start = this.position;
    if (!this.skip(pattern)) throw new UnsupportedSyntax();
    return this.text.slice(start, this.position);
  }

  private skip(pattern: RegExp): boolean {
    pattern.lastIndex = this.position;
    if (!pattern.test(this.text)) return false;
    this.position = pattern.lastIndex;
    return true;
  }
}
