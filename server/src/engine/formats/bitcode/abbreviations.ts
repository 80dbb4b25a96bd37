import { MAX_ABBREVIATION_FIELDS } from '../../bytes';
import type { BitCursor } from './bit-cursor';

export const OperandEncoding = { Literal: 0, Fixed: 1, Vbr: 2, Array: 3, Char6: 4, Blob: 5 } as const;

export interface AbbreviationOperand {
  readonly encoding: number;
  /** A literal's value, or a width in bits. */
  readonly value: number;
}

/** A record's layout: its code and operands, then at most one array or blob. */
export interface Abbreviation {
  readonly scalars: readonly AbbreviationOperand[];
  /** The encoding of the array's elements, or an operand whose encoding is `Blob`. */
  readonly tail: AbbreviationOperand | undefined;
}

export const CHAR6 = Buffer.from('abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ0123456789._');

const MAX_FIELD_WIDTH = 32;

export function readAbbreviation(bits: BitCursor): Abbreviation {
  const count = bits.vbr(5);
  if (count > MAX_ABBREVIATION_FIELDS)
    throw bits.error(`an abbreviation of ${count} fields is past the limit of ${MAX_ABBREVIATION_FIELDS}`);
  const fields = Array.from({ length: count }, () => readField(bits));
  const tailStart = fields.findIndex((field) => !isScalar(field));
  const scalars = tailStart < 0 ? fields : fields.slice(0, tailStart);
  const [first, ...rest] = fields.slice(scalars.length);
  const isBlob = first?.encoding === OperandEncoding.Blob && rest.length === 0;
  // An array of literals is refused, since any number of elements would take no bits.
  const isArray =
    first?.encoding === OperandEncoding.Array &&
    rest.length === 1 &&
    isScalar(rest[0]) &&
    rest[0].encoding !== OperandEncoding.Literal;
  if (scalars.length === 0 || (first && !isBlob && !isArray)) throw bits.error('an abbreviation is malformed');
  return { scalars, tail: isArray ? rest[0] : first };
}

function readField(bits: BitCursor): AbbreviationOperand {
  if (bits.fixed(1)) return { encoding: OperandEncoding.Literal, value: bits.vbr(8) };
  const encoding = bits.fixed(3);
  if (encoding < OperandEncoding.Fixed || encoding > OperandEncoding.Blob)
    throw bits.error(`encoding ${encoding} is unknown`);
  if (encoding !== OperandEncoding.Fixed && encoding !== OperandEncoding.Vbr) return { encoding, value: 0 };
  const width = bits.vbr(5);
  if (width > MAX_FIELD_WIDTH || (width === 1 && encoding === OperandEncoding.Vbr)) {
    throw bits.error(`a field cannot be ${width} bits wide`);
  }
  return { encoding: width === 0 ? OperandEncoding.Literal : encoding, value: width };
}

function isScalar({ encoding }: AbbreviationOperand): boolean {
  return encoding !== OperandEncoding.Array && encoding !== OperandEncoding.Blob;
}
