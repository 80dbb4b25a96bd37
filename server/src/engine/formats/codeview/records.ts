import { ByteWriter, type ErrorPlace, InputError, TruncatedError, UnwritableError } from '../../bytes';
import {
  type FieldLayout,
  LayoutCodec,
  RecordCursor,
  type IndexReference,
  remainingBytes,
  type ValuesOf,
} from './fields';

/** The kinds of record that share a layout. */
export interface RecordForm<L extends FieldLayout = FieldLayout> {
  readonly kinds: readonly number[];
  readonly layout: L;
}

export type RecordForms = Readonly<Record<string, RecordForm>>;

export interface AnyRecord {
  readonly form: string;
  readonly kind: number;
}

/** A record of a kind that has no layout here, kept as bytes. */
export interface UnknownRecord {
  readonly form: 'Unknown';
  readonly kind: number;
  readonly data: Buffer;
}

/** The union of the records in a table of forms, discriminated by `form`. */
export type RecordOf<F extends RecordForms> =
  | {
      [Name in keyof F & string]: { readonly form: Name; readonly kind: number } & ValuesOf<F[Name]['layout']>;
    }[keyof F & string]
  | UnknownRecord;

/** A record starts with its length, which excludes the length field, and its kind. */
export const RECORD_PREFIX_SIZE = 4;
const MAX_RECORD_SIZE = 0x10000;
const RECORD_ALIGNMENT = 4;
const LENGTH_SIZE = 2;
export const LF_PAD0 = 0xf0;

export function form<L extends FieldLayout>(kinds: readonly number[], layout: L): RecordForm<L> {
  return { kinds, layout };
}

/** Reads and writes one family of records: types, members or symbols. */
export class RecordCodec<R extends AnyRecord> {
  private readonly byKind = new Map<number, { name: string; codec: LayoutCodec }>();
  private readonly unknown = { name: 'Unknown', codec: new LayoutCodec({ data: remainingBytes }) };

  constructor(
    readonly forms: RecordForms,
    /** Types are padded with bytes that count down to the next record, and symbols with zeros. */
    private readonly padding: 'leaves' | 'zeros',
  ) {
    for (const [name, { kinds, layout }] of Object.entries(forms)) {
      const entry = { name, codec: new LayoutCodec(layout) };
      for (const kind of kinds) this.byKind.set(kind, entry);
    }
  }

  formOf(kind: number): string {
    return (this.byKind.get(kind) ?? this.unknown).name;
  }

  /** Reads a kind and the fields that follow it. */
  read(cursor: RecordCursor): R {
    const kind = cursor.u16();
    const { name, codec } = this.byKind.get(kind) ?? this.unknown;
    return codec.read(cursor, { form: name, kind }) as R;
  }

  /** Writes the kind, the fields and the padding. */
  write(writer: ByteWriter, record: R): void {
    const { codec } = record.form === 'Unknown' ? this.unknown : this.byKind.get(record.kind)!;
    codec.write(writer.u16(record.kind), record as Record<string, unknown>);
    if (this.padding === 'zeros') writer.align(RECORD_ALIGNMENT);
    for (let left = -writer.position & (RECORD_ALIGNMENT - 1); left > 0; left--) writer.u8(LF_PAD0 + left);
  }

  /** Returns a whole record, including its length. Throws `UnwritableError` if the length does not fit its field. */
  encode(record: R): Buffer {
    const writer = new ByteWriter().u16(0);
    this.write(writer, record);
    const bytes = writer.bytes();
    if (bytes.length > MAX_RECORD_SIZE)
      throw new UnwritableError(`a record would take ${bytes.length} bytes, which is too long`);
    bytes.writeUInt16LE(bytes.length - LENGTH_SIZE);
    return bytes;
  }
}

/** Records that lie end to end in a buffer, found by their offsets in it. */
export class RecordList<R extends AnyRecord> {
  private readonly cursor: RecordCursor;

  constructor(
    private readonly codec: RecordCodec<R>,
    readonly bytes: Buffer,
    readonly place: ErrorPlace,
    /** The offset of the first record. */
    readonly start = 0,
  ) {
    this.cursor = new RecordCursor(bytes, place);
  }

  *offsets(): Generator<number> {
    for (let offset = this.start; offset < this.bytes.length; offset += this.sizeAt(offset)) yield offset;
  }

  /** Returns the size of a record, including its prefix. */
  sizeAt(offset: number): number {
    const { bytes } = this;
    const size = (bytes[offset] | (bytes[offset + 1] << 8)) + LENGTH_SIZE;
    if (size >= RECORD_PREFIX_SIZE && offset + size <= bytes.length) return size;
    const place = this.placeOf(offset);
    if (offset + size <= bytes.length) throw new InputError(place, 'a record is too short to have a kind');
    throw new TruncatedError(place, 'truncated: a record reaches past the end of its list');
  }

  kindAt(offset: number): number {
    return this.bytes[offset + LENGTH_SIZE] | (this.bytes[offset + LENGTH_SIZE + 1] << 8);
  }

  bytesAt(offset: number): Buffer {
    return this.bytes.subarray(offset, offset + this.sizeAt(offset));
  }

  at(offset: number): R {
    const { cursor } = this;
    cursor.end = offset + this.sizeAt(offset);
    cursor.position = offset + LENGTH_SIZE;
    const record = this.codec.read(cursor);
    if (cursor.position <= cursor.end) return record;
    throw new TruncatedError(this.placeOf(offset), 'truncated: a record is too short for its fields');
  }

  /** Returns the positions of the type and ID indexes in a record, relative to the record's start. */
  referencesAt(offset: number): IndexReference[] {
    const found: IndexReference[] = (this.cursor.references = []);
    try {
      this.at(offset);
    } finally {
      this.cursor.references = undefined;
    }
    return found.map(({ position, space }) => ({ position: position - offset, space }));
  }

  placeOf(offset: number): ErrorPlace {
    return { ...this.place, offset: (this.place.offset ?? 0) + offset };
  }
}

/** Leaves out the zeros after the last record, which are too few to be another. */
export function withoutPadding(records: Buffer): Buffer {
  let end = 0;
  while (end + RECORD_PREFIX_SIZE <= records.length) end += LENGTH_SIZE + records.readUInt16LE(end);
  return records.subarray(end).every((byte) => byte === 0) ? records.subarray(0, end) : records;
}
