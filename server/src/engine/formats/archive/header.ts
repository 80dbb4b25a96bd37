import { type ByteSource, type ByteString, InputError } from '../../bytes';
import { HEADER_END, HEADER_SIZE, MemberHeaderField } from './constants';

/** What an archive records of the file that a member came from. */
export interface MemberAttributes {
  /** Seconds since 1970. */
  readonly modified: number;
  readonly uid: number;
  readonly gid: number;
  readonly mode: number;
}

const STRUCTURE = 'member header';
const OCTAL = 8;

/** The 60 bytes in front of a member. A field is checked when asked for, so that a bad date hides no member. */
export class MemberHeader {
  private readonly text: ByteString;

  constructor(
    private readonly archive: ByteSource,
    readonly offset: number,
  ) {
    this.text = archive.read(offset, HEADER_SIZE, STRUCTURE).toString('latin1');
    if (!this.text.endsWith(HEADER_END)) throw this.error('a member header does not end with "`\\n"');
  }

  get nameField(): ByteString {
    return this.field('name');
  }

  /** The size of the contents, including a BSD long name if there is one. */
  get size(): number {
    return this.number('size');
  }

  attributes(): MemberAttributes {
    // Microsoft's lib.exe leaves the owner blank.
    const owner = (name: 'uid' | 'gid'): number => (this.field(name) === '' ? 0 : this.number(name));
    return {
      modified: this.number('modified'),
      uid: owner('uid'),
      gid: owner('gid'),
      mode: this.number('mode', OCTAL),
    };
  }

  error(reason: string): InputError {
    return new InputError({ file: this.archive.name, structure: STRUCTURE, offset: this.offset }, reason);
  }

  private field(name: keyof typeof MemberHeaderField): ByteString {
    const { start, width } = MemberHeaderField[name];
    return this.text.slice(start, start + width).replace(/ +$/, '');
  }

  private number(name: keyof typeof MemberHeaderField, radix = 10): number {
    const text = this.field(name);
    if ((radix === OCTAL ? /^[0-7]+$/ : /^\d+$/).test(text)) return parseInt(text, radix);
    throw this.error(`a member's '${name}' field is not a number: ${JSON.stringify(text)}`);
  }
}

/** Returns the header with one byte per character. Without `attributes`, their fields are blank. */
export function encodeHeader(nameField: string, attributes: MemberAttributes | undefined, size: number): string {
  // An owner's ID that is too long keeps its last digits.
  const field = (name: keyof typeof MemberHeaderField, text: string | number = ''): string => {
    const { width } = MemberHeaderField[name];
    return String(typeof text === 'number' ? text % 10 ** width : text).padEnd(width);
  };
  const { modified, uid, gid, mode } = attributes ?? {};
  const middle =
    field('modified', modified) + field('uid', uid) + field('gid', gid) + field('mode', mode?.toString(OCTAL));
  return field('name', nameField) + middle + field('size', size) + HEADER_END;
}
