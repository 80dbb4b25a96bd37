import { attempt, type ByteString, InputError } from '../bytes';
import { append } from '../collections/maps';
import { GccLtoSymbolTable, linkerSymbols } from '../formats/gcc-lto/symbols';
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

/** Records which members of an archive define each symbol and which need it. */
export class ArchiveSymbols {
  readonly uses: SymbolUse[] = [];
  /** The errors of the members whose symbols cannot be read. */
  readonly problems: InputError[] = [];
  private readonly definitions = new Map<ByteString, SymbolUse[]>();

  add(member: number, object: ObjectFile): void {
    const uses = attempt(() => usesOf(member, object));
    if (uses instanceof InputError) return void this.problems.push(uses);
    for (const use of uses) {
      this.uses.push(use);
      if (use.isDefined) append(this.definitions, use.name, use);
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
  const table = linkerSymbols(object);
  const isMerged = (row: number): boolean =>
    table instanceof GccLtoSymbolTable ? table.merged[row] !== 0 : object.isMergedByLinker(row);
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
