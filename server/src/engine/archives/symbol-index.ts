import { attempt, type ByteSource, type ByteString, InputError } from '../bytes';
import { groupBy } from '../collections/maps';
import { type ArchiveKind, isDarwin } from '../formats/archive/constants';
import {
  definitionsOf,
  type IndexContents,
  type MemberDefinitions,
  namesOf,
  type SymbolDefinitions,
} from '../formats/archive/index-writer';
import type { Archive } from '../formats/archive/archive';
import type { NewMember } from '../formats/archive/writer';
import { BitcodeFile } from '../formats/bitcode/file';
import { isArm64Ec, Machine } from '../formats/coff/constants';
import { CoffFile } from '../formats/coff/file';
import { coffVariant } from '../formats/coff/header';
import { CoffImportFile } from '../formats/coff/import-file';
import { linkerSymbols, SLIM_MARKER } from '../formats/gcc-lto/symbols';
import type { ObjectFile } from '../formats/object-file';
import { SymbolFlag, type SymbolTable } from '../formats/symbol-table';
import { objectFormatOf, openObject } from '../formats/registry';
import { refuseUnsupportedObject } from '../formats/unsupported';

/** Called for a member whose symbols cannot be read, and which is archived without them. */
export type WarningHandler = (problem: InputError) => void;

interface DefiningMember extends MemberDefinitions {
  /** This is undefined for an object that is not for Windows. */
  readonly machine: number | undefined;
}

const IMPORT_DESCRIPTOR = /^(__IMPORT_DESCRIPTOR_.*|__NULL_IMPORT_DESCRIPTOR|\x7f.*_NULL_THUNK_DATA)$/s;

/** Collects the external symbols that the members define. A damaged object is an error, as no linker could use it. */
export function collectSymbols(
  members: readonly NewMember[],
  kind: ArchiveKind,
  warn: WarningHandler,
  prefersLto = false,
): IndexContents {
  const definers = members.flatMap(({ contents, definitions }, member) =>
    definitions && !mayBeSlim(definitions)
      ? { member, count: definitions.count, names: definitions.names, machine: undefined }
      : (readDefiner(contents, member, kind, warn, prefersLto) ?? []),
  );
  const hasObjects = definers.length > 0;
  if (kind !== 'coff') return { index: definers, hasObjects };

  // If any member is ARM64 or ARM64EC, the members that are x64 or compatible with it get a separate index.
  const hybrid = definers.some(({ machine = 0 }) => machine === Machine.ARM64 || isArm64Ec(machine));
  const isEc = ({ machine }: DefiningMember): boolean => hybrid && machine !== undefined && machine !== Machine.ARM64;
  const index = new Map<ByteString, number>();
  const ecIndex = new Map<ByteString, number>();
  const hasEc = definers.some(isEc);
  for (const definer of definers) {
    const target = isEc(definer) ? ecIndex : index;
    for (const name of namesOf(definer)) {
      if (target.has(name)) continue;
      target.set(name, definer.member);
      // Both sides share an import library's descriptors, which are stored once, as ARM64.
      if (hasEc && target === index && IMPORT_DESCRIPTOR.test(name)) ecIndex.set(name, definer.member);
    }
  }
  return { index: groupByMember(index), ecIndex: groupByMember(ecIndex), hasObjects };
}

/** Whether the index was made by a tool that cannot read GCC's slim LTO objects, and so lacks their symbols. */
export function indexLacksLtoSymbols(archive: Archive): boolean {
  const index = attempt(() => archive.index());
  return !(index instanceof InputError) && index?.names.some((name) => name.endsWith(SLIM_MARKER)) === true;
}

/** The ordinary symbol table of a slim LTO object has only the marker, or nothing once it is stripped. */
function mayBeSlim({ count, names }: SymbolDefinitions): boolean {
  return count === 0 || names.includes(SLIM_MARKER);
}

function readDefiner(
  contents: ByteSource,
  member: number,
  kind: ArchiveKind,
  warn: WarningHandler,
  prefersLto: boolean,
): DefiningMember | undefined {
  const format = objectFormatOf(contents);
  if (format === undefined) refuseUnsupportedObject(contents);
  if (format === undefined || format === 'archive' || format === 'universal') return undefined;
  const definer = attempt(() => {
    const object = openObject(contents);
    return {
      member,
      ...definitionsOf(definedNames(linkerSymbols(object, prefersLto))),
      machine: windowsMachine(object),
    };
  });
  if (!(definer instanceof InputError)) return definer;
  // Another compiler's intermediate code may still be of use to that compiler's linker.
  const tolerated = format === 'bitcode' ? kind !== 'coff' && !isDarwin(kind) : coffVariant(contents) === 'ltcg';
  if (!tolerated) throw definer;
  warn(definer);
  return undefined;
}

function definedNames(table: SymbolTable): ByteString[] {
  return table
    .rowsWith(SymbolFlag.Global, SymbolFlag.Undefined | SymbolFlag.FormatSpecific)
    .map((row) => table.name(row));
}

function windowsMachine(object: ObjectFile): number | undefined {
  if (object instanceof CoffFile) return object.header.machine;
  if (object instanceof CoffImportFile) return object.machine;
  if (!(object instanceof BitcodeFile)) return undefined;
  if (object.architecture === 'x86_64') return Machine.AMD64;
  if (object.architecture !== 'aarch64' || object.platform !== 'windows') return undefined;
  return object.modules[0].triple.startsWith('arm64ec') ? Machine.ARM64EC : Machine.ARM64;
}

function groupByMember(members: ReadonlyMap<ByteString, number>): MemberDefinitions[] {
  const groups = groupBy(members.keys(), (name) => members.get(name)!);
  return [...groups].map(([member, names]) => ({ member, ...definitionsOf(names) }));
}
