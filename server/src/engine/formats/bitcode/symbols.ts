import { asByteString, type ByteString, MAX_IR_CHAIN_LENGTH } from '../../bytes';
import { SymbolFlag } from '../symbol-table';
import { symbolsOfAssembly } from './assembly-symbols';
import { BlockId, ConstantCode } from './constants';
import { Mangler } from './mangling';
import { type GlobalValue, type IrModule, recordsOf } from './module';
import { parseTriple } from './triple';

export interface IrSymbol {
  readonly name: ByteString;
  /** `SymbolFlag` bits. */
  readonly flags: number;
  readonly executable: boolean;
  /** This is undefined for a symbol of the module's inline assembly. */
  readonly global: GlobalValue | undefined;
}

const KIND_ORDER = ['function', 'variable', 'alias', 'ifunc'] as const;

/** Returns, for each module, the symbols of its global values. */
export function symbolsOfValues(modules: readonly IrModule[]): IrSymbol[][] {
  const ordered = modules.map(({ globals }) =>
    KIND_ORDER.flatMap((wanted) => globals.filter(({ kind }) => kind === wanted)),
  );
  // nm numbers the values without a name as it prints them, and by default it hides the private ones.
  const isPrivate = ({ linkage }: GlobalValue): number => Number(linkage === 'private');
  const unnamed = ordered
    .flat()
    .filter(({ name }) => name === '')
    .sort((a, b) => isPrivate(a) - isPrivate(b));
  const generatedNames = new Map(unnamed.map((global, i) => [global, `__unnamed_${i + 1}`]));
  return modules.map((module, i) => {
    const mangler = new Mangler(module);
    const isCode = codeTest(module);
    return ordered[i].map((global) => {
      const name = mangler.nameOf(global, generatedNames.get(global) ?? global.name);
      return { name, flags: flagsOf(global), executable: isCode(global), global };
    });
  });
}

/** Returns the symbols that are not values. Bitcode from before LLVM 5, or without a target, does not list them. */
export function otherSymbols(module: IrModule, values: readonly IrSymbol[], file: string): IrSymbol[] {
  return [...symbolsOfAssembly(module, values, file), ...implicitSymbols(module)];
}

/** An alias is code where it leads to a function, through other aliases and constant expressions. */
function codeTest(module: IrModule): (global: GlobalValue) => boolean {
  let bases: number[] | undefined;
  return (global) => {
    let value: GlobalValue | undefined = global;
    let id = global.aliasee;
    for (let steps = 0; id !== undefined && steps < MAX_IR_CHAIN_LENGTH; steps++) {
      value = module.globals[id];
      id = value ? value.aliasee : (bases ??= readConstantBases(module))[id - module.globals.length];
    }
    return value?.kind === 'function' || value?.kind === 'ifunc';
  };
}

function flagsOf({ linkage, isDeclaration, hidden, name, kind, section }: GlobalValue): number {
  const local = linkage === 'internal' || linkage === 'private';
  let flags = local ? 0 : SymbolFlag.Global;
  if (isDeclaration || linkage === 'available_externally') flags |= SymbolFlag.Undefined;
  else if (hidden && !local) flags |= SymbolFlag.Hidden;
  if (linkage === 'common') flags |= SymbolFlag.Common;
  if (linkage === 'weak' || linkage === 'extern_weak') flags |= SymbolFlag.Weak;
  const isCompilerInternal = name.startsWith('llvm.') || (kind === 'variable' && section === 'llvm.metadata');
  return linkage === 'private' || isCompilerInternal ? flags | SymbolFlag.FormatSpecific : flags;
}

/** For each of the module's constants that is a cast or an element's address, the value ID that it starts from. */
function readConstantBases(module: IrModule): number[] {
  const bases: number[] = [];
  let constant = 0;
  for (const { code, operands } of recordsOf(module, BlockId.CONSTANTS)) {
    if (code === ConstantCode.CE_CAST) bases[constant] = operands[2];
    // An odd length means that the element's type comes first.
    if (code === ConstantCode.CE_GEP_OLD || code === ConstantCode.CE_INBOUNDS_GEP)
      bases[constant] = operands[1 + (operands.length % 2)];
    if (code === ConstantCode.CE_GEP || code === ConstantCode.CE_GEP_WITH_INRANGE_INDEX_OLD)
      bases[constant] = operands[3];
    if (code !== ConstantCode.SETTYPE) constant++;
  }
  return bases;
}

/** Code for 32-bit x86 in ELF may come to need the global offset table, so the linker must know of it early. */
function implicitSymbols({ triple }: IrModule): IrSymbol[] {
  const { architecture, platform } = parseTriple(triple);
  if (architecture !== 'i386' || platform !== 'other') return [];
  const flags = SymbolFlag.Undefined | SymbolFlag.Global;
  return [{ name: asByteString('_GLOBAL_OFFSET_TABLE_'), flags, executable: true, global: undefined }];
}
