import { asByteString, constantName, Cursor, toText } from '../../bytes';
import type { ByteSource, ByteString, Encoding } from '../../bytes';
import { type HeaderField, type Import, ObjectFile } from '../object-file';
import { SymbolFlag, SymbolKind, SymbolTable } from '../symbol-table';
import { isArm64Ec, Machine, machineInfo } from './constants';

const HEADER_SIZE = 20;
const IMPORT_TYPES = ['code', 'data', 'const'] as const;
const NAME_TYPES = ['ordinal', 'name', 'noprefix', 'undecorate', 'export as'] as const;
const LETTERS = { code: 'T', data: 'D', const: 'R' } as const;

/** A short import member: one export of a DLL, from which the linker makes the thunk and the table entries. */
export class CoffImportFile extends ObjectFile {
  readonly format = 'coff-import';
  readonly kind = 'import';
  override readonly platform = 'windows';
  readonly formatName: string;
  readonly architecture: string;
  readonly encoding: Encoding;
  readonly machine: number;
  readonly importType: (typeof IMPORT_TYPES)[number];
  readonly nameType: (typeof NAME_TYPES)[number];
  /** The ordinal if `nameType` is `ordinal`. Otherwise it is a hint at the name's index in the DLL's export table. */
  readonly ordinalOrHint: number;
  /** The name that object files refer to. */
  readonly symbolName: ByteString;
  readonly dll: ByteString;
  /** The name that the DLL exports. It is empty for an import by ordinal. */
  readonly exportName: ByteString;

  constructor(source: ByteSource) {
    super(source);
    const header = Cursor.over(source, 0, HEADER_SIZE, 'import header');
    if (header.skip(4).u16() !== 0) throw header.error('it is an anonymous COFF object of an unknown class');
    this.machine = header.u16();
    const sizeOfData = header.skip(4).u32(); // After the time stamp.
    this.ordinalOrHint = header.u16();
    const types = header.u16();
    this.importType = IMPORT_TYPES[types & 3];
    this.nameType = NAME_TYPES[(types >> 2) & 7];
    if (!this.importType || !this.nameType) throw header.error(`the import's type, ${types}, is unknown`);

    const names = Cursor.over(source, HEADER_SIZE, sizeOfData, 'import names');
    this.symbolName = names.cString();
    this.dll = names.cString();
    this.exportName = this.nameType === 'export as' ? names.cString() : this.derivedExportName();

    const { label, architecture, wordSize } = machineInfo(this.machine);
    this.formatName = `COFF-import-file-${label}`;
    this.architecture = architecture;
    this.encoding = { littleEndian: true, wordSize };
  }

  headers(): HeaderField[] {
    return [
      { name: 'Machine', value: constantName(Machine, this.machine) },
      { name: 'DLL', value: toText(this.dll) },
      { name: 'Symbol', value: toText(this.symbolName) },
      { name: 'Type', value: this.importType },
      { name: 'Name type', value: this.nameType },
      { name: this.nameType === 'ordinal' ? 'Ordinal' : 'Hint', value: String(this.ordinalOrHint) },
    ];
  }

  /** Returns the symbols that the linker will define for this import. */
  symbols(): SymbolTable {
    const ec = isArm64Ec(this.machine);
    const name = ec ? withoutEcMark(this.symbolName) : this.symbolName;
    const names = [`__imp_${name}`];
    if (this.importType !== 'data') names.push(name, ...(ec ? [`__imp_aux_${name}`, this.symbolName] : []));
    const table = SymbolTable.named(names.map(asByteString));
    table.flags.fill(SymbolFlag.Global);
    table.letters.fill(LETTERS[this.importType].charCodeAt(0));
    names.forEach((symbol, row) => {
      const isThunk = this.importType === 'code' && !symbol.startsWith('__imp_');
      table.kinds[row] = isThunk ? SymbolKind.Function : SymbolKind.Data;
    });
    return table;
  }

  override neededLibraries(): ByteString[] {
    return [this.dll];
  }

  override imports(): Import[] {
    const ordinal = this.nameType === 'ordinal' ? { ordinal: this.ordinalOrHint } : {};
    return [{ name: this.exportName, library: this.dll, ...ordinal, detail: this.importType }];
  }

  private derivedExportName(): ByteString {
    if (this.nameType === 'ordinal') return '';
    if (this.nameType === 'name') return this.symbolName;
    const bare = this.symbolName.replace(/^[?@_]/, '');
    return this.nameType === 'undecorate' ? bare.split('@')[0] : bare;
  }
}

/** ARM64EC marks a native function with `#` in front of a C name, or `$$h` inside a C++ one. */
function withoutEcMark(name: ByteString): ByteString {
  return name.startsWith('?') ? name.replace('$$h', '') : name.replace(/^#/, '');
}
