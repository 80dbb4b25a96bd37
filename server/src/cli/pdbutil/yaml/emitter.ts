import { type ByteString, toByteString, toText } from '../../../engine/bytes';
import type { Output } from '../../core';
import { hexDigits } from '../format';

/** Values start this far from their keys' start, where the key leaves room. */
const VALUE_COLUMN = 17;
const WRAP_COLUMN = 70;
const PLAIN = /^[\w^.](?:[\w^., \t-]*[\w^.,-])?$/;
const OTHER_TYPE =
  /^(null|Null|NULL|true|True|TRUE|false|False|FALSE|\.(nan|NaN|NAN|inf|Inf|INF)|0o[0-7]+|0x[\da-fA-F]+|(\d+(\.\d*)?|\.\d+)([eE][-+]?\d+)?)$/;
const ESCAPES: Readonly<Record<string, string>> = {
  '\\': '\\\\',
  '"': '\\"',
  '\0': '\\0',
  '\x07': '\\a',
  '\b': '\\b',
  '\t': '\\t',
  '\n': '\\n',
  '\v': '\\v',
  '\f': '\\f',
  '\r': '\\r',
  '\x1b': '\\e',
  '\x7f': '\x7f',
  '\x85': '\\N',
  '\xa0': '\\_',
  '\u2028': '\\L',
  '\u2029': '\\P',
};

/** Prints YAML as it goes, laid out as LLVM lays it out. */
export class YamlEmitter {
  private indent = 0;
  private startsItem = false;
  /** `gap` precedes a value that follows on the same line, and `column` is where that value starts. */
  private gap = '\n';
  private column = 0;

  constructor(
    private readonly out: Output,
    /** Whether to leave out values that are the default. */
    readonly isMinimal: boolean,
  ) {}

  document(emit: () => void): void {
    this.out.print('---');
    emit();
    this.out.print('\n...\n');
  }

  entry(key: string, emitValue: () => void): void {
    this.out.print(`${this.lineStart()}${key}:`);
    this.gap = ' '.repeat(Math.max(1, VALUE_COLUMN - key.length - 1));
    this.column = this.indent + key.length + 1 + this.gap.length;
    this.nested(emitValue);
  }

  item(emitValue: () => void): void {
    this.startsItem = true;
    this.nested(emitValue);
  }

  /** Prints `text`, which holds one byte per character, without quoting it. */
  scalar(text: string): void {
    this.out.print((this.startsItem ? this.lineStart() : this.gap) + text);
  }

  flow(items: readonly string[]): void {
    let text = '[ ';
    let column = this.column + text.length;
    items.forEach((item, position) => {
      if (position > 0) [text, column] = [`${text}, `, column + 2];
      if (column > WRAP_COLUMN) [text, column] = [`${text}\n${' '.repeat(this.column + 2)}`, this.column + 2];
      text += item;
      column += item.length;
    });
    this.scalar(`${text} ]`);
  }

  private nested(emit: () => void): void {
    this.indent += 2;
    emit();
    this.indent -= 2;
  }

  private lineStart(): string {
    const start = this.startsItem ? `\n${' '.repeat(this.indent - 2)}- ` : `\n${' '.repeat(this.indent)}`;
    this.startsItem = false;
    return start;
  }
}

/** YAML holds only Unicode, so bytes that are not UTF-8 become U+FFFD. */
export function quoted(bytes: ByteString): string {
  if (PLAIN.test(bytes) && !OTHER_TYPE.test(bytes)) return bytes;
  if (!/[^\t -~]/.test(bytes)) return `'${bytes.replaceAll("'", "''")}'`;
  return `"${toByteString(toText(bytes).replace(/["\\\p{C}\xa0\u2028\u2029]/gu, escape))}"`;
}

function escape(character: string): string {
  const code = character.codePointAt(0)!;
  const [letter, width] = code < 0x100 ? ['x', 2] : code < 0x10000 ? ['u', 4] : ['U', 8];
  return ESCAPES[character] ?? `\\${letter}${hexDigits(code, width)}`;
}
