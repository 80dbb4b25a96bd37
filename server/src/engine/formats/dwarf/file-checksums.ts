import { type ByteString, nameAt } from '../../bytes/byte-string';
import { Cursor } from '../../bytes/cursor';
import type { ByteSource } from '../../bytes/source';
import type { ObjectFile } from '../object-file';

export interface FileChecksum {
  readonly path: ByteString;
  /** In hexadecimal. */
  readonly md5: string;
}

const LineContent = { Path: 1, DirectoryIndex: 2, Md5: 5 } as const;
const Form = {
  Data2: 0x05,
  Data4: 0x06,
  Data8: 0x07,
  String: 0x08,
  Block: 0x09,
  Data1: 0x0b,
  Strp: 0x0e,
  Udata: 0x0f,
  Data16: 0x1e,
  LineStrp: 0x1f,
} as const;

const DWARF64_MARK = 0xffffffff;
const FIRST_VERSION_WITH_MD5 = 5;
/** The longest that a unit's length, version, address sizes and header length can be. */
const LEAD_SIZE = 24;
const STRUCTURE = '.debug_line';

type Entry = Map<number, number | ByteString>;

/** The MD5 of each source file, as the headers of DWARF 5 line tables record it, one unit at a time. */
export function* readFileChecksums(object: ObjectFile): Generator<FileChecksum[]> {
  const lines = debugSection(object, 'debug_line');
  if (!lines) return;
  const strings = new StringSections(object);
  for (let offset = 0; offset + LEAD_SIZE <= lines.size;) {
    const lead = Cursor.over(lines, offset, LEAD_SIZE, STRUCTURE, object.encoding);
    const shortLength = lead.u32();
    const offsetSize = shortLength === DWARF64_MARK ? 8 : 4;
    const length = offsetSize === 8 ? lead.size64() : shortLength;
    const end = offset + lead.position + length;
    if (lead.u16() === FIRST_VERSION_WITH_MD5) {
      const headerLength = offsetSize === 8 ? lead.skip(2).size64() : lead.skip(2).u32();
      const encoding = { ...object.encoding, wordSize: offsetSize } as const;
      yield readHeader(Cursor.over(lines, offset + lead.position, headerLength, STRUCTURE, encoding), strings);
    }
    offset = end;
  }
}

function readHeader(cursor: Cursor, strings: StringSections): FileChecksum[] {
  const opcodeBase = cursor.skip(5).u8();
  cursor.skip(opcodeBase - 1);
  const folders = readEntries(cursor, strings).map((entry) => String(entry.get(LineContent.Path)));
  return readEntries(cursor, strings).flatMap((entry) => {
    const md5 = entry.get(LineContent.Md5);
    const index = Number(entry.get(LineContent.DirectoryIndex) ?? 0);
    const folder = index === 0 ? folders[0] : join(folders[0], folders[index]);
    return typeof md5 === 'string' ? [{ path: join(folder, String(entry.get(LineContent.Path))), md5 }] : [];
  });
}

function readEntries(cursor: Cursor, strings: StringSections): Entry[] {
  const format = Array.from({ length: cursor.u8() }, () => [cursor.uleb(), cursor.uleb()]);
  return Array.from(
    { length: cursor.checkCount(cursor.uleb(), 1, 'entries') },
    (): Entry => new Map(format.map(([content, form]) => [content, readValue(cursor, form, strings)])),
  );
}

function readValue(cursor: Cursor, form: number, strings: StringSections): number | ByteString {
  switch (form) {
    case Form.String:
      return cursor.cString();
    case Form.LineStrp:
      return strings.at('debug_line_str', cursor.sizeWord());
    case Form.Strp:
      return strings.at('debug_str', cursor.sizeWord());
    case Form.Udata:
      return cursor.uleb();
    case Form.Data1:
      return cursor.u8();
    case Form.Data2:
      return cursor.u16();
    case Form.Data4:
      return cursor.u32();
    case Form.Data8:
      return cursor.size64();
    case Form.Data16:
      return cursor.take(16).toString('hex');
    case Form.Block:
      return cursor.string(cursor.uleb());
    default:
      throw cursor.error(`form 0x${form.toString(16)} cannot stand in a line table's header`);
  }
}

function join(folder: ByteString | undefined, path: ByteString = ''): ByteString {
  return !folder || /^([\\/]|[a-z]:)/i.test(path) ? path : `${folder}/${path}`;
}

class StringSections {
  private readonly loaded = new Map<string, Buffer>();

  constructor(private readonly object: ObjectFile) {}

  at(name: string, offset: number): ByteString {
    let bytes = this.loaded.get(name);
    if (!bytes) {
      const source = debugSection(this.object, name);
      this.loaded.set(name, (bytes = source?.read(0, source.size) ?? Buffer.alloc(0)));
    }
    return nameAt(bytes, offset);
  }
}

function debugSection(object: ObjectFile, name: string): ByteSource | undefined {
  const section = object.sections().find((each) => [`.${name}`, `.z${name}`, `__${name}`].includes(each.name));
  return section && object.contents(section);
}
