import type { ByteString } from '../../bytes/byte-string';
import { Cursor } from '../../bytes/cursor';
import type { ByteWriter } from '../../bytes/writer';
import { GUID_SIZE } from './guid';

/** Says once how a part of a record is read, written and described. A record's layout is an object of these. */
export interface Field<T> {
  /** `record` holds the fields before this one. */
  read(cursor: RecordCursor, record: Values): T;
  write(writer: ByteWriter, value: T, record: Values): void;
  readonly shape: Shape;
  /** Its key in YAML, where that is not the property's name with a capital. Null for one that YAML leaves out. */
  readonly key?: string | null;
  /** Whether YAML may leave it out when it is zero or empty. */
  readonly optional?: boolean;
}

/** What a field's value looks like, for those who handle records of every kind. */
export type Shape =
  | { readonly is: 'integer'; readonly min: bigint; readonly max: bigint }
  | { readonly is: 'choice' | 'flags'; readonly names: Constants; readonly max: bigint }
  | { readonly is: 'string' | 'guid' | 'bytes' | 'members' | 'register' }
  | { readonly is: 'list'; readonly item: Shape }
  | { readonly is: 'group'; readonly layout: Layout };

export type Layout = Readonly<Record<string, Field<unknown>>>;
export type Values = Record<string, unknown>;
export type ValuesOf<L extends Layout> = { readonly [Name in keyof L]: ReturnType<L[Name]['read']> };
export type Constants = Readonly<Record<string, number>>;

/** Where a record names another, by an index into the types (TPI) or into the IDs (IPI). */
export interface Reference {
  readonly position: number;
  readonly space: 'type' | 'id';
}

/** One cursor serves all the records of a buffer, since making one for each would cost more than reading it. */
export class RecordCursor extends Cursor {
  /** Where the current record ends. */
  end = 0;
  /** Where set, collects the references that are read. */
  references: Reference[] | undefined = undefined;
}

export const u8 = integer(1, false, (cursor) => cursor.u8());
export const u16 = integer(2, false, (cursor) => cursor.u16());
export const u32 = integer(4, false, (cursor) => cursor.u32());
export const i32 = integer(4, true, (cursor) => cursor.i32());
export const typeIndex = reference('type');
export const idIndex = reference('id');

/** A name that ends with a NUL. */
export const text: Field<ByteString> = {
  read: (cursor) => cursor.cString(),
  write: (writer, value) => writer.cString(value),
  shape: { is: 'string' },
};

export const guid: Field<Buffer> = {
  read: (cursor) => cursor.take(GUID_SIZE),
  write: (writer, value) => writer.write(value),
  shape: { is: 'guid' },
};

export const remainingBytes: Field<Buffer> = {
  read: (cursor) => cursor.take(Math.max(0, cursor.end - cursor.position)),
  write: (writer, value) => writer.write(value),
  shape: { is: 'bytes' },
};

/** Names up to an empty one. */
export const textList: Field<ByteString[]> = {
  read(cursor) {
    const names = [];
    while (cursor.position < cursor.end && cursor.bytes[cursor.position] !== 0) names.push(cursor.cString());
    return names;
  },
  write(writer, names) {
    for (const name of [...names, '']) writer.cString(name);
  },
  shape: { is: 'list', item: text.shape },
};

export function choice(base: Field<number>, names: Constants): Field<number> {
  return { ...base, shape: { is: 'choice', names, max: maximumOf(base) } };
}

export function flags(base: Field<number>, names: Constants): Field<number> {
  return { ...base, shape: { is: 'flags', names, max: maximumOf(base) } };
}

/** Items after their number. */
export function counted<T>(count: Field<number>, item: Field<T>): Field<T[]> {
  return {
    read(cursor, record) {
      const items = [];
      const total = count.read(cursor, record);
      if (total > cursor.end - cursor.position) throw cursor.error(`${total} items cannot fit in the record`);
      while (items.length < total) items.push(item.read(cursor, record));
      return items;
    },
    write(writer, items, record) {
      count.write(writer, items.length, record);
      for (const value of items) item.write(writer, value, record);
    },
    shape: { is: 'list', item: item.shape },
  };
}

/** Items up to the end of the record. */
export function repeated<T>(item: Field<T>): Field<T[]> {
  return {
    read(cursor, record) {
      const items = [];
      while (cursor.position < cursor.end) items.push(item.read(cursor, record));
      return items;
    },
    write(writer, items, record) {
      for (const value of items) item.write(writer, value, record);
    },
    shape: { is: 'list', item: item.shape },
  };
}

export function group<L extends Layout>(layout: L): Field<ValuesOf<L>> {
  const codec = new LayoutCodec(layout);
  return {
    read: (cursor) => codec.read(cursor, {}) as ValuesOf<L>,
    write: (writer, values) => codec.write(writer, values),
    shape: { is: 'group', layout },
  };
}

/** A field that is stored only where the fields before it say so. Elsewhere it reads as `absent`. */
export function when<T, Absent>(
  isStored: (record: Values) => boolean,
  field: Field<T>,
  absent: Absent,
): Field<T | Absent> {
  return {
    ...field,
    read: (cursor, record) => (isStored(record) ? field.read(cursor, record) : absent),
    write(writer, value, record) {
      if (isStored(record)) field.write(writer, (value ?? emptyValue(field.shape)) as T, record);
    },
  };
}

export function keyed<T>(key: string, field: Field<T>): Field<T> {
  return { ...field, key };
}

export function unlisted<T>(field: Field<T>): Field<T> {
  return { ...field, key: null };
}

export function optional<T>(field: Field<T>): Field<T> {
  return { ...field, optional: true };
}

const reversed = new WeakMap<Constants, Map<number, string>>();

export function nameIn(constants: Constants, value: number): string | undefined {
  let names = reversed.get(constants);
  if (!names) reversed.set(constants, (names = new Map(Object.entries(constants).map(([name, each]) => [each, name]))));
  return names.get(value);
}

/** What stands in for a field that a description leaves out. */
export function emptyValue(shape: Shape): unknown {
  switch (shape.is) {
    case 'string':
      return '';
    case 'guid':
      return Buffer.alloc(GUID_SIZE);
    case 'bytes':
      return Buffer.alloc(0);
    case 'list':
    case 'members':
      return [];
    case 'group':
      return Object.fromEntries(Object.entries(shape.layout).map(([name, field]) => [name, emptyValue(field.shape)]));
    default:
      return 0;
  }
}

type Reader = (cursor: RecordCursor, record: Values) => Values;

/** Reads and writes the fields of a layout in order. */
export class LayoutCodec {
  private readonly names: string[];
  private readonly fields: Field<unknown>[];
  private reader: Reader | undefined;

  constructor(layout: Layout) {
    this.names = Object.keys(layout);
    this.fields = Object.values(layout);
  }

  /** Adds the fields to `record`. */
  read(cursor: RecordCursor, record: Values): Values {
    return (this.reader ??= this.compile())(cursor, record);
  }

  write(writer: ByteWriter, record: Values): void {
    this.fields.forEach((field, i) => field.write(writer, record[this.names[i]], record));
  }

  /**
   * One loop for all layouts would look up every call and property anew, so each layout gets straight code of its own.
   * That code holds only the layout's property names, and nothing from a file.
   */
  private compile(): Reader {
    const steps = this.names.map((name, i) => `record.${name} = field${i}.read(cursor, record);`);
    const body = `return (cursor, record) => { ${steps.join(' ')} return record; };`;
    // eslint-disable-next-line @typescript-eslint/no-implied-eval, @typescript-eslint/no-unsafe-call -- see above
    return new Function(...this.names.map((_, i) => `field${i}`), body)(...this.fields) as Reader;
  }
}

function integer(size: 1 | 2 | 4, signed: boolean, read: (cursor: Cursor) => number): Field<number> {
  const values = 1n << BigInt(8 * size);
  const min = signed ? -values / 2n : 0n;
  return {
    read,
    write: (writer, value) =>
      size === 4 ? writer.u32(value >>> 0) : size === 2 ? writer.u16(value) : writer.u8(value),
    shape: { is: 'integer', min, max: min + values - 1n },
  };
}

function reference(space: Reference['space']): Field<number> {
  return {
    ...u32,
    read(cursor) {
      cursor.references?.push({ position: cursor.position, space });
      return cursor.u32();
    },
  };
}

function maximumOf({ shape }: Field<number>): bigint {
  return 'max' in shape ? shape.max : 0n;
}
