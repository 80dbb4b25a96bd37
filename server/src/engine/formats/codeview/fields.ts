import { type ByteString, type ByteWriter, Cursor } from '../../bytes';
import { GUID_SIZE } from './guid';

/** Defines how one field of a record is read, written and described. A `FieldLayout` lists a record's fields. */
export interface FieldCodec<T> {
  /** `record` holds the fields before this one. */
  read(cursor: RecordCursor, record: FieldValues): T;
  write(writer: ByteWriter, value: T, record: FieldValues): void;
  readonly shape: FieldShape;
  /** The YAML key, if it is not the capitalised property name. Null means that YAML omits the field. */
  readonly key?: string | null;
  /** Whether YAML may omit the field when it is zero or empty. */
  readonly optional?: boolean;
}

/** Describes the type of a field's value, for code that handles records of every kind. */
export type FieldShape =
  | { readonly is: 'integer'; readonly min: bigint; readonly max: bigint }
  | { readonly is: 'choice' | 'flags'; readonly names: ConstantTable; readonly max: bigint }
  | { readonly is: 'string' | 'guid' | 'bytes' | 'members' | 'register' }
  | { readonly is: 'list'; readonly item: FieldShape }
  | { readonly is: 'group'; readonly layout: FieldLayout };

export type FieldLayout = Readonly<Record<string, FieldCodec<unknown>>>;
export type FieldValues = Record<string, unknown>;
export type ValuesOf<L extends FieldLayout> = { readonly [Name in keyof L]: ReturnType<L[Name]['read']> };
export type ConstantTable = Readonly<Record<string, number>>;

/** Whether an index refers to the types (TPI) or to the IDs (IPI). */
export type IndexSpace = 'type' | 'id';

/** The position of an index in a record. */
export interface IndexReference {
  readonly position: number;
  readonly space: IndexSpace;
}

/** One cursor serves all the records of a buffer, since creating a cursor costs more than reading a record. */
export class RecordCursor extends Cursor {
  /** Where the current record ends. */
  end = 0;
  /** If this is set, each type or ID index that is read is added to it. */
  references: IndexReference[] | undefined = undefined;
}

export const u8 = integer(1, false, (cursor) => cursor.u8());
export const u16 = integer(2, false, (cursor) => cursor.u16());
export const u32 = integer(4, false, (cursor) => cursor.u32());
export const i32 = integer(4, true, (cursor) => cursor.i32());
export const typeIndex = reference('type');
export const idIndex = reference('id');

/** A NUL-terminated string. */
export const text: FieldCodec<ByteString> = {
  read: (cursor) => cursor.cString(),
  write: (writer, value) => writer.cString(value),
  shape: { is: 'string' },
};

export const guid: FieldCodec<Buffer> = {
  read: (cursor) => cursor.take(GUID_SIZE),
  write: (writer, value) => writer.write(value),
  shape: { is: 'guid' },
};

export const remainingBytes: FieldCodec<Buffer> = {
  read: (cursor) => cursor.take(Math.max(0, cursor.end - cursor.position)),
  write: (writer, value) => writer.write(value),
  shape: { is: 'bytes' },
};

/** A list of strings that ends with an empty string. */
export const textList: FieldCodec<ByteString[]> = {
  read(cursor) {
    const names: ByteString[] = [];
    while (cursor.position < cursor.end && cursor.bytes[cursor.position] !== 0) names.push(cursor.cString());
    return names;
  },
  write(writer, names) {
    for (const name of names) writer.cString(name);
    writer.u8(0);
  },
  shape: { is: 'list', item: text.shape },
};

export function choice(base: FieldCodec<number>, names: ConstantTable): FieldCodec<number> {
  return { ...base, shape: { is: 'choice', names, max: maximumOf(base) } };
}

export function flags(base: FieldCodec<number>, names: ConstantTable): FieldCodec<number> {
  return { ...base, shape: { is: 'flags', names, max: maximumOf(base) } };
}

/** A list that is preceded by its number of items. */
export function counted<T>(count: FieldCodec<number>, item: FieldCodec<T>): FieldCodec<T[]> {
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

/** A list that runs to the end of the record. */
export function repeated<T>(item: FieldCodec<T>): FieldCodec<T[]> {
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

export function group<L extends FieldLayout>(layout: L): FieldCodec<ValuesOf<L>> {
  const codec = new LayoutCodec(layout);
  return {
    read: (cursor) => codec.read(cursor, {}) as ValuesOf<L>,
    write: (writer, values) => codec.write(writer, values),
    shape: { is: 'group', layout },
  };
}

/** A field that is stored only if `isStored` accepts the earlier fields. Otherwise it reads as `absent`. */
export function when<T, const Absent>(
  isStored: (record: FieldValues) => boolean,
  field: FieldCodec<T>,
  absent: Absent,
): FieldCodec<T | Absent> {
  return {
    ...field,
    read: (cursor, record) => (isStored(record) ? field.read(cursor, record) : absent),
    write(writer, value, record) {
      if (isStored(record)) field.write(writer, (value ?? emptyValue(field.shape)) as T, record);
    },
  };
}

export function keyed<T>(key: string, field: FieldCodec<T>): FieldCodec<T> {
  return { ...field, key };
}

export function notInYaml<T>(field: FieldCodec<T>): FieldCodec<T> {
  return { ...field, key: null };
}

export function optional<T>(field: FieldCodec<T>): FieldCodec<T> {
  return { ...field, optional: true };
}

const namesByValue = new WeakMap<ConstantTable, Map<number, string>>();

export function nameIn(constants: ConstantTable, value: number): string | undefined {
  let names = namesByValue.get(constants);
  if (!names)
    namesByValue.set(constants, (names = new Map(Object.entries(constants).map(([name, each]) => [each, name]))));
  return names.get(value);
}

/** Returns the value of a field that a description leaves out. */
export function emptyValue(shape: FieldShape): unknown {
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

type Reader = (cursor: RecordCursor, record: FieldValues) => FieldValues;

/** Reads and writes the fields of a layout in order. */
export class LayoutCodec {
  private readonly names: string[];
  private readonly fields: FieldCodec<unknown>[];
  private reader: Reader | undefined;

  constructor(layout: FieldLayout) {
    this.names = Object.keys(layout);
    this.fields = Object.values(layout);
  }

  /** Adds the fields to `record`. */
  read(cursor: RecordCursor, record: FieldValues): FieldValues {
    return (this.reader ??= this.compile())(cursor, record);
  }

  write(writer: ByteWriter, record: FieldValues): void {
    this.fields.forEach((field, i) => field.write(writer, record[this.names[i]], record));
  }

  /**
   * Generates a reader for this layout, since V8 cannot inline the calls and stores of a loop that all layouts share.
   * The generated code contains only the layout's property names, and nothing from a file.
   */
  private compile(): Reader {
    const steps = this.names.map((name, i) => `record.${name} = field${i}.read(cursor, record);`);
    const body = `return (cursor, record) => { ${steps.join(' ')} return record; };`;
    // eslint-disable-next-line @typescript-eslint/no-implied-eval, @typescript-eslint/no-unsafe-call -- see above
    return new Function(...this.names.map((_, i) => `field${i}`), body)(...this.fields) as Reader;
  }
}

function integer(size: 1 | 2 | 4, signed: boolean, read: (cursor: Cursor) => number): FieldCodec<number> {
  const values = 1n << BigInt(8 * size);
  const min = signed ? -values / 2n : 0n;
  return {
    read,
    write: (writer, value) =>
      size === 4 ? writer.u32(value >>> 0) : size === 2 ? writer.u16(value) : writer.u8(value),
    shape: { is: 'integer', min, max: min + values - 1n },
  };
}

function reference(space: IndexSpace): FieldCodec<number> {
  return {
    ...u32,
    read(cursor) {
      cursor.references?.push({ position: cursor.position, space });
      return cursor.u32();
    },
  };
}

function maximumOf({ shape }: FieldCodec<number>): bigint {
  return 'max' in shape ? shape.max : 0n;
}
