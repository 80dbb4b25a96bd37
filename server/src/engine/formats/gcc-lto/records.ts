// The tables that `gcc -flto` writes for the linker's plugin. They are never compressed, unlike the code beside them.
import { type ByteString, Cursor } from '../../bytes';
import type { ObjectFile, Section } from '../object-file';

/** `ld_plugin_symbol_kind` in the linker's plugin interface. */
export const LtoKind = { DEF: 0, WEAKDEF: 1, UNDEF: 2, WEAKUNDEF: 3, COMMON: 4 } as const;

export interface LtoSymbol {
  readonly name: ByteString;
  readonly inComdat: boolean;
  /** An `LtoKind`. */
  readonly kind: number;
  readonly hidden: boolean;
  /** Only a common symbol has a size. */
  readonly size: bigint;
  /** This is undefined before GCC 10, which added the extension table. */
  type?: 'function' | 'variable' | 'zero-fill';
}

/** Each name goes on with the ID of its translation unit, so that `ld -r` keeps the units' tables apart. */
export const SYMTAB_PREFIX = '.gnu.lto_.symtab';
const EXTENSION_PREFIX = '.gnu.lto_.ext_symtab';
const HEADER_PREFIX = '.gnu.lto_.lto.';

const HEADER_SLIM_OFFSET = 4;
const VISIBILITY_HIDDEN = 3;
const EXTENSION_VERSION = 1;
const SymbolType = { FUNCTION: 1, VARIABLE: 2 } as const;
const SECTION_KIND_BSS = 1;

/** Returns the symbols of every translation unit in the file, in order. */
export function readLtoSymbols(file: ObjectFile): LtoSymbol[] {
  const extensions = new Map<string, Section>(sectionsNamed(file, EXTENSION_PREFIX).map((each) => [each.name, each]));
  return sectionsNamed(file, SYMTAB_PREFIX).flatMap((section) => {
    const symbols = readTable(cursorOver(file, section));
    const extension = extensions.get(EXTENSION_PREFIX + section.name.slice(SYMTAB_PREFIX.length));
    if (extension) addTypes(symbols, cursorOver(file, extension));
    return symbols;
  });
}

/** Whether some unit's header says that it has no machine code. Only GCC 10 and later write the header. */
export function hasSlimHeader(file: ObjectFile): boolean {
  return sectionsNamed(file, HEADER_PREFIX).some((section) => cursorOver(file, section).skip(HEADER_SLIM_OFFSET).u8());
}

export function sectionsNamed(file: ObjectFile, prefix: string): Section[] {
  return file.sections().filter(({ name }) => name.startsWith(prefix));
}

function readTable(cursor: Cursor): LtoSymbol[] {
  const symbols: LtoSymbol[] = [];
  while (!cursor.atEnd) {
    const name = cursor.cString();
    // COFF pads a section with zeros.
    if (name === '') continue;
    const inComdat = cursor.cString() !== '';
    const kind = cursor.u8();
    if (kind > LtoKind.COMMON) throw cursor.error(`symbol ${symbols.length} is of the unknown kind ${kind}`);
    symbols.push({ name, inComdat, kind, hidden: cursor.u8() === VISIBILITY_HIDDEN, size: readSize(cursor) });
    cursor.skip(4); // The symbol's slot among the unit's declarations.
  }
  return symbols;
}

/** The byte order is that of the machine that ran the compiler, and is not recorded. The wrong one gives a huge size. */
function readSize(cursor: Cursor): bigint {
  const bytes = cursor.take(8);
  const [little, big] = [bytes.readBigUInt64LE(), bytes.readBigUInt64BE()];
  return little < big ? little : big;
}

function addTypes(symbols: readonly LtoSymbol[], cursor: Cursor): void {
  if (cursor.atEnd || cursor.u8() !== EXTENSION_VERSION) return;
  for (const symbol of symbols) {
    const [type, sectionKind] = [cursor.u8(), cursor.u8()];
    if (type === SymbolType.FUNCTION) symbol.type = 'function';
    if (type === SymbolType.VARIABLE) symbol.type = sectionKind === SECTION_KIND_BSS ? 'zero-fill' : 'variable';
  }
}

function cursorOver(file: ObjectFile, section: Section): Cursor {
  const contents = file.contents(section);
  const place = { file: file.source.name, structure: `section ${section.name}`, offset: section.fileOffset };
  return new Cursor(contents.read(0, contents.size), place);
}
