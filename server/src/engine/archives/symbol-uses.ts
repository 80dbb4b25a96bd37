import type { ByteString } from '../bytes/byte-string';
import { attempt, InputError } from '../bytes/error';
import { SectionFlag } from '../formats/coff/constants';
import { CoffFile } from '../formats/coff/file';
import { SHF, STB } from '../formats/elf/constants';
import { ElfFile } from '../formats/elf/file';
import type { ObjectFile } from '../formats/object-file';
import { SymbolFlag } from '../formats/symbol-table';

/** An external symbol that a member defines or needs. */
export interface SymbolUse {
  readonly name: ByteString;
  readonly member: number;
  readonly letter: string;
  readonly isDefined: boolean;
  /** Whether a second such definition is an error, as it is not for a weak, common or COMDAT one. */
  readonly isStrong: boolean;
}

/** Who defines and who needs each symbol among the members of an archive. */
export class ArchiveSymbols {
  readonly uses: SymbolUse[] = [];
  /** Of the members whose symbols cannot be read. */
  readonly problems: InputError[] = [];
  private readonly definitions = new Map<ByteString, SymbolUse[]>();

  add(member: number, object: ObjectFile): void {
    const uses = attempt(() => usesOf(member, object));
    if (uses instanceof InputError) return void this.problems.push(uses);
    for (const use of uses) {
      this.uses.push(use);
      if (use.isDefined && !this.definitions.get(use.name)?.push(use)) this.definitions.set(use.name, [use]);
    }
  }

  definersOf(name: ByteString): readonly SymbolUse[] {
    return this.definitions.get(name) ?? [];
  }

  isDuplicate(use: SymbolUse): boolean {
    return use.isStrong && this.definersOf(use.name).some((other) => other.isStrong && other.member !== use.member);
  }
}

function usesOf(member: number, object: ObjectFile): SymbolUse[] {
  const table = object.symbols();
  const isMerged = mergedByLinker(object);
  const uses: SymbolUse[] = [];
  for (let row = 0; row < table.count; row++) {
    const flags = table.flags[row];
    if (flags & SymbolFlag.FormatSpecific || !(flags & (SymbolFlag.Global | SymbolFlag.Undefined))) continue;
    const isDefined = !(flags & SymbolFlag.Undefined);
    const isStrong = isDefined && !(flags & (SymbolFlag.Weak | SymbolFlag.Common)) && !isMerged(row);
    uses.push({ name: table.name(row), member, letter: String.fromCharCode(table.letters[row]), isDefined, isStrong });
  }
  return uses;
}

/** Whether a symbol is in a COMDAT section, of which the linker keeps one copy. */
function mergedByLinker(object: ObjectFile): (row: number) => boolean {
  const { sections } = object.symbols();
  if (object instanceof CoffFile) {
    // Each DLL of an import library brings its own copy of the table's terminator.
    return (row) =>
      ((object.sectionHeaders[sections[row]]?.characteristics ?? 0) & SectionFlag.LNK_COMDAT) !== 0 ||
      object.symbols().name(row) === '__NULL_IMPORT_DESCRIPTOR';
  }
  if (!(object instanceof ElfFile)) return () => false;
  const headers = object.sectionHeaders();
  return (row) =>
    ((headers[sections[row]]?.flags ?? 0) & SHF.GROUP) !== 0 || object.symbols().binding(row) === STB.GNU_UNIQUE;
}
