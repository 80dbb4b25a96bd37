import { attempt, type ByteSource, type ByteString, Cursor, type Encoding, InputError, toText } from '../../bytes';
import { type HeaderField, ObjectFile, type Platform } from '../object-file';
import { SymbolFlag, SymbolKind, symbolLetter, SymbolTable } from '../symbol-table';
import { type BitstreamBlock, BlockReader } from './bitstream';
import { BlockId, IDENTIFICATION_STRING } from './constants';
import { readBlocks } from './header';
import { type IrModule, readModule } from './module';
import { symbolsOfBlob } from './symbol-blob';
import { type IrSymbol, otherSymbols, symbolsOfValues } from './symbols';
import { parseTriple } from './triple';

/** LLVM IR as bitcode, from any version since 3.0. Its symbols have no addresses yet. */
export class BitcodeFile extends ObjectFile {
  readonly format = 'bitcode';
  readonly formatName = 'LLVM IR';
  readonly kind = 'relocatable';
  readonly architecture: string;
  readonly encoding: Encoding;
  override readonly platform: Platform;
  readonly blocks: readonly BitstreamBlock[];
  /** There is usually one module, but ThinLTO splits a module in two if it has type metadata. */
  readonly modules: readonly IrModule[];
  private symbolTable: SymbolTable | undefined;

  constructor(source: ByteSource) {
    super(source);
    this.blocks = readBlocks(source);
    this.modules = this.blocks.flatMap((block, at) =>
      block.id === BlockId.MODULE ? readModule(block, this.stringsAfter(at)) : [],
    );
    if (this.modules.length === 0) throw new InputError({ file: source.name }, 'the bitcode holds no module');
    const [{ triple, dataLayout }] = this.modules;
    const { architecture, platform, wordSize } = parseTriple(triple);
    this.architecture = architecture;
    this.platform = platform;
    this.encoding = { littleEndian: !dataLayout.startsWith('E'), wordSize };
  }

  headers(): HeaderField[] {
    const [{ triple, dataLayout, sourceFileName }] = this.modules;
    const fields = {
      Producer: this.producer(),
      Triple: triple,
      'Data layout': dataLayout,
      'Source file': sourceFileName,
    };
    return Object.entries(fields).flatMap(([name, value]) => (value ? { name, value: toText(value) } : []));
  }

  symbols(): SymbolTable {
    return (this.symbolTable ??= this.buildSymbolTable());
  }

  private storedSymbols(values: readonly IrSymbol[][]): IrSymbol[] | undefined {
    const at = this.blocks.findIndex(({ id }) => id === BlockId.SYMTAB);
    if (at < 0) return undefined;
    const { source, blocks } = this;
    // The table only repeats what the modules say, so one that cannot be read is no loss.
    const symbols = attempt(() =>
      symbolsOfBlob(new Cursor(blobOf(blocks[at]), { file: source.name }), this.stringsAfter(at), values),
    );
    return symbols instanceof InputError ? undefined : symbols;
  }

  private buildSymbolTable(): SymbolTable {
    const values = symbolsOfValues(this.modules);
    const symbols =
      this.storedSymbols(values) ??
      this.modules.flatMap((module, i) => [...values[i], ...otherSymbols(module, values[i], this.source.name)]);
    const table = SymbolTable.named(symbols.map(({ name }) => name));
    symbols.forEach(({ flags, executable, global }, row) => {
      const local = executable ? 't' : global?.constant && this.platform === 'darwin' ? 's' : 'd';
      table.flags[row] =
        flags | (global?.constant ? SymbolFlag.Constant : 0) | (global?.kind === 'alias' ? SymbolFlag.Indirect : 0);
      table.letters[row] = symbolLetter(flags, local);
      table.kinds[row] = executable
        ? SymbolKind.Function
        : global?.threadLocal
          ? SymbolKind.ThreadLocal
          : SymbolKind.Data;
    });
    return table;
  }

  private producer(): ByteString {
    const block = this.blocks.find(({ id }) => id === BlockId.IDENTIFICATION);
    const reader = block && new BlockReader(block);
    return reader?.next() && reader.code === IDENTIFICATION_STRING ? reader.text() : '';
  }

  /** A string table applies to all the blocks since the previous string table. */
  private stringsAfter(position: number): Buffer {
    return blobOf(this.blocks.slice(position).find(({ id }) => id === BlockId.STRTAB));
  }
}

function blobOf(block: BitstreamBlock | undefined): Buffer {
  const reader = block && new BlockReader(block);
  return (reader?.next() && reader.blob) || Buffer.alloc(0);
}
