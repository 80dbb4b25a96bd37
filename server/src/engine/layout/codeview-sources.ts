// Finds CodeView types in a PDB, in an object, or in the type server or precompiled header that an object names.
import { attempt, type ByteString, InputError, toText } from '../bytes';
import { readSymbolSections, readTypeSections } from '../formats/codeview/object-sections';
import { Sym } from '../formats/codeview/symbol-kinds';
import type { SymbolList, SymbolOf } from '../formats/codeview/symbol-records';
import { Leaf } from '../formats/codeview/type-constants';
import { isForwardReference, isTagKind, type TagRecord, type TypeOf } from '../formats/codeview/type-records';
import { machineInfo } from '../formats/coff/constants';
import type { ObjectFile } from '../formats/object-file';
import { PdbFile } from '../formats/pdb/file';
import type { DebugSearch } from '../symbolize/debug-search';
import { CodeViewTypes, type TypeRecords } from './codeview-types';
import type { SourceLine } from './types';

/** Returns undefined for a PDB without a type stream. */
export function pdbTypes(pdb: PdbFile): CodeViewTypes | undefined {
  const tpi = pdb.types();
  if (!tpi) return undefined;
  const fileAt = (offset: number): ByteString | undefined => pdb.strings()?.at(offset);
  return new CodeViewTypes({
    records: tpi.table,
    definitionOf: (index) => tpi.definitionOf(index),
    aliases: () => aliasesIn(pdb.globalRecords()),
    sourceOf: sourceLines(() => pdb.ids()?.table, fileAt),
    pointerSize() {
      const dbi = attempt(pdb.dbi);
      const machine = machineInfo(dbi instanceof InputError ? 0 : (dbi?.header.machine ?? 0));
      return machine.architecture === 'unknown' ? undefined : machine.wordSize;
    },
  });
}

/** Returns undefined for an object without CodeView types. */
export function objectTypes(object: ObjectFile, search: DebugSearch): CodeViewTypes | undefined {
  const table = readTypeSections(object)[0]?.types;
  if (!table) return undefined;
  const first = table.count > 0 ? table.record(table.first) : undefined;
  if (first?.form === 'TypeServer2') return pdbTypes(findTypeServer(first, object, search));
  const records = first?.form === 'Precomp' ? joined(findPrecompiled(first, object, search), first, table) : table;
  return new CodeViewTypes({
    records,
    definitionOf: definitions(records),
    aliases: () => readSymbolSections(object).flatMap(({ symbols }) => symbols.flatMap(aliasesIn)),
    sourceOf: sourceLines(() => records),
    pointerSize: () => object.encoding.wordSize,
  });
}

/** With `/Zi`, the compiler writes the types of all its objects into one PDB. */
function findTypeServer({ name, guid }: TypeOf<'TypeServer2'>, object: ObjectFile, search: DebugSearch): PdbFile {
  const found = search.first(search.nearby(toText(name), object.source.name), (file) => {
    const pdb = new PdbFile(search.files.open(file));
    return pdb.info()?.guid.equals(guid) ? pdb : undefined;
  });
  if (found) return found;
  throw missing(object, name);
}

/** With `/Yu`, the first types are those of the precompiled header's object. */
function findPrecompiled(reference: TypeOf<'Precomp'>, object: ObjectFile, search: DebugSearch): TypeRecords {
  const { precompFilePath, startTypeIndex, typesCount, signature } = reference;
  const found = search.first(search.nearby(toText(precompFilePath), object.source.name), (file) => {
    const table = readTypeSections(search.open(file))[0]?.types;
    const last = table?.has(startTypeIndex + typesCount) ? table.record(startTypeIndex + typesCount) : undefined;
    return last?.form === 'EndPrecomp' && last.signature === signature ? table : undefined;
  });
  if (found) return found;
  throw missing(object, precompFilePath);
}

function missing(object: ObjectFile, name: ByteString): InputError {
  const reason = `its types are in ${toText(name)}, which is missing or from another build; put it beside the object`;
  return new InputError({ file: object.source.name }, reason);
}

/** Numbers the object's own records after the precompiled header's. The `LF_PRECOMP` record takes no index. */
function joined(shared: TypeRecords, reference: TypeOf<'Precomp'>, own: TypeRecords): TypeRecords {
  const boundary = reference.startTypeIndex + reference.typesCount;
  const shift = boundary - own.first - 1;
  const at =
    <T>(ask: (table: TypeRecords, index: number) => T) =>
    (index: number): T =>
      index < boundary ? ask(shared, index) : ask(own, index - shift);
  const record = at((table, index) => table.record(index));
  return {
    first: shared.first,
    end: own.end + shift,
    has: at((table, index) => table.has(index)),
    kind: at((table, index) => table.kind(index)),
    bytes: at((table, index) => table.bytes(index)),
    placeOf: at((table, index) => table.placeOf(index)),
    record,
    members(fieldList) {
      const members = [];
      // A field list is always continued by an earlier record.
      for (let [next, last] = [fieldList, Infinity]; next >= shared.first && next < last;) {
        const list = record((last = next));
        for (const member of list.form === 'FieldList' ? list.members : []) {
          if (member.form === 'ListContinuation') next = member.continuationIndex;
          else members.push(member);
        }
      }
      return members;
    },
  };
}

function definitions(records: TypeRecords): (index: number) => number {
  const keyOf = ({ form, name, uniqueName }: TagRecord): string => `${form} ${uniqueName || name}`;
  let byName: Map<string, number> | undefined;
  return (index) => {
    const wanted = records.record(index) as TagRecord;
    if (!isForwardReference(wanted)) return index;
    if (!byName) {
      byName = new Map();
      for (let at = records.end - 1; at >= records.first; at--) {
        const record = isTagKind(records.kind(at)) ? (records.record(at) as TagRecord) : undefined;
        if (record && !isForwardReference(record)) byName.set(keyOf(record), at);
      }
    }
    return byName.get(keyOf(wanted)) ?? index;
  };
}

function aliasesIn(symbols: SymbolList | undefined): SymbolOf<'UDTSym'>[] {
  const found: SymbolOf<'UDTSym'>[] = [];
  for (const offset of symbols?.offsets() ?? []) {
    if (symbols!.kindAt(offset) === Sym.S_UDT) found.push(symbols!.at(offset) as SymbolOf<'UDTSym'>);
  }
  return found;
}

/** A compiler names the file by an ID, and a linker by an offset in the PDB's strings. */
function sourceLines(
  open: () => TypeRecords | undefined,
  fileAt?: (offset: number) => ByteString | undefined,
): (index: number) => SourceLine | undefined {
  let lines: Map<number, TypeOf<'UdtSourceLine' | 'UdtModSourceLine'>> | undefined;
  return (index) => {
    const ids = open();
    if (!ids) return undefined;
    if (!lines) {
      lines = new Map();
      for (let at = ids.first; at < ids.end; at++) {
        if (ids.kind(at) !== Leaf.LF_UDT_SRC_LINE && ids.kind(at) !== Leaf.LF_UDT_MOD_SRC_LINE) continue;
        const record = ids.record(at) as TypeOf<'UdtSourceLine' | 'UdtModSourceLine'>;
        lines.set(record.udt, record);
      }
    }
    const found = lines.get(index);
    if (!found) return undefined;
    const text = found.form === 'UdtSourceLine' ? ids.record(found.sourceFile) : undefined;
    const file = text ? text.form === 'StringId' && text.string : fileAt?.(found.sourceFile);
    return file ? { file, line: found.lineNumber } : undefined;
  };
}
