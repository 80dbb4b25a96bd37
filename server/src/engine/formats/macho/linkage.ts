import { asByteString, type ByteString } from '../../bytes';
import type { Export, Import } from '../object-file';
import { SymbolFlag } from '../symbol-table';
import { readChainedImports } from './chained-fixups';
import { CPU_TYPE, DESC, EXPORT, FILE_TYPE, LC, MH, ORDINAL } from './constants';
import { type BindTarget, readBinds } from './dyld-info';
import type { MachOFile } from './file';
import { COMMAND_HEADER_SIZE } from './header';

const LIBRARY_COMMANDS: readonly number[] = [
  LC.LOAD_DYLIB,
  LC.LOAD_WEAK_DYLIB,
  LC.REEXPORT_DYLIB,
  LC.LAZY_LOAD_DYLIB,
  LC.LOAD_UPWARD_DYLIB,
];

/** The index of the program counter among the registers of a thread's state. */
const PC_REGISTER: Readonly<Record<number, number>> = {
  [CPU_TYPE.X86]: 10,
  [CPU_TYPE.X86_64]: 16,
  [CPU_TYPE.ARM]: 15,
  [CPU_TYPE.ARM64]: 32,
  [CPU_TYPE.POWERPC]: 0,
  [CPU_TYPE.POWERPC64]: 0,
};

/** Returns the libraries in the order of their ordinals. */
export function readLibraries(file: MachOFile): ByteString[] {
  return file
    .commands(...LIBRARY_COMMANDS)
    .map((cursor) => cursor.seek(Math.max(cursor.u32(), COMMAND_HEADER_SIZE)).cString());
}

export function readEntry(file: MachOFile): bigint | undefined {
  const main = file.command(LC.MAIN);
  if (main) return file.headerAddress() + main.u64();
  const register = PC_REGISTER[file.header.cpuType];
  if (register === undefined) return undefined;
  const flavorAndCount = 8;
  return file
    .command(LC.UNIXTHREAD)
    ?.skip(flavorAndCount + register * file.encoding.wordSize)
    .word();
}

/** Returns each function's offset in the image. Stripping keeps this table. */
export function readFunctionStarts(file: MachOFile): bigint[] {
  const cursor = file.linkEditData(LC.FUNCTION_STARTS, 'function starts');
  const starts: bigint[] = [];
  for (let step; cursor && !cursor.atEnd && (step = cursor.bigUleb());) starts.push((starts.at(-1) ?? 0n) + step);
  return starts;
}

export function readImports(file: MachOFile): Import[] {
  if (file.header.fileType === FILE_TYPE.OBJECT) return [];
  const targets = hasDyldInfo(file)
    ? [...readChainedImports(file), ...readBinds(file, 'bind').targets, ...readBinds(file, 'lazy bind').targets]
    : undefinedSymbols(file);
  const libraries = file.neededLibraries();
  const distinct = new Map(targets.map((target) => [`${target.ordinal} ${target.name}`, target]));
  return [...distinct.values()].map(({ name, ordinal, isWeakImport }) => ({
    name,
    library: libraries[ordinal - 1],
    detail: isWeakImport ? 'weak' : undefined,
  }));
}

export function readExports(file: MachOFile): Export[] {
  if (file.header.fileType === FILE_TYPE.OBJECT) return [];
  if (!hasDyldInfo(file)) return definedSymbols(file);
  const libraries = file.neededLibraries();
  const base = file.headerAddress();
  return file.exportTrie().map(({ name, flags, offset, reexport }) => {
    if (reexport) {
      return { name, forwardsTo: asByteString(`${reexport.name} in ${libraries[reexport.ordinal - 1] ?? '?'}`) };
    }
    const kind = flags & EXPORT.KIND_MASK;
    const details = [
      flags & EXPORT.WEAK && 'weak',
      flags & EXPORT.RESOLVER && 'resolver',
      kind === EXPORT.THREAD_LOCAL && 'thread-local',
      kind === EXPORT.ABSOLUTE && 'absolute',
    ];
    const address = kind === EXPORT.ABSOLUTE ? offset : base + offset;
    return { name, address, detail: details.filter(Boolean).join(', ') || undefined };
  });
}

/** Kernel extensions, and programs from before Mac OS X 10.6, link through the symbol table alone. */
function hasDyldInfo(file: MachOFile): boolean {
  return file.command(LC.DYLD_INFO, LC.DYLD_INFO_ONLY, LC.DYLD_CHAINED_FIXUPS, LC.DYLD_EXPORTS_TRIE) !== undefined;
}

function undefinedSymbols(file: MachOFile): BindTarget[] {
  const symbols = file.symbols();
  return symbols.rowsWith(SymbolFlag.Undefined).map((row) => ({
    name: symbols.name(row),
    ordinal: file.header.flags & MH.TWOLEVEL ? symbols.libraryOrdinal(row) : ORDINAL.DYNAMIC_LOOKUP,
    isWeakImport: (symbols.descriptions[row] & DESC.WEAK_REF) !== 0,
  }));
}

function definedSymbols(file: MachOFile): Export[] {
  const symbols = file.symbols();
  const refused = SymbolFlag.Undefined | SymbolFlag.Hidden | SymbolFlag.FormatSpecific;
  return symbols.rowsWith(SymbolFlag.Global, refused).map((row) => ({
    name: symbols.name(row),
    address: symbols.addresses[row],
    detail: symbols.flags[row] & SymbolFlag.Weak ? 'weak' : undefined,
  }));
}
