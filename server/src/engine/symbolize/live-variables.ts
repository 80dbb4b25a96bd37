import type { ByteString } from '../bytes';
import { AT } from '../formats/dwarf/constants';
import type { Die } from '../formats/dwarf/die';
import type { AddressSpace } from '../formats/dwarf/address-space';
import type { ObjectFile } from '../formats/object-file';
import { SymbolIndex } from './symbol-index';

/** A variable with a fixed address. `start` and `end` are numbers in the `AddressSpace`. */
export interface GlobalVariable {
  readonly die: Die;
  readonly start: number;
  readonly end: number;
}

/**
 * Tells variables that the linker kept from those that it discarded. The DWARF of a discarded section is left at
 * address 0, or by gold at its offsets from 0, from where it reaches over live code and data.
 */
export class LiveVariables {
  private readonly loaded: { start: number; end: number }[];
  private symbols: SymbolIndex | undefined;

  constructor(
    private readonly object: ObjectFile,
    private readonly space: AddressSpace,
  ) {
    this.loaded = object
      .sections()
      .filter(({ allocated }) => allocated)
      .map(({ address, size }) => ({ start: space.toNumber(address), end: space.toNumber(address) + Number(size) }));
  }

  /** Takes the variables of one unit. Where it has lost none, no symbol needs to be read. */
  filter(variables: GlobalVariable[]): GlobalVariable[] {
    const { kind, format } = this.object;
    if (kind === 'relocatable' || format === 'wasm') return variables;
    const isPlaced = (variable: GlobalVariable): boolean => variable.start !== this.space.zero && this.fits(variable);
    if (variables.every(isPlaced)) return variables;
    return variables.filter(
      (variable) => this.hasSymbol(variable) || (isPlaced(variable) && !this.contradictsSymbol(variable)),
    );
  }

  private fits({ start, end }: GlobalVariable): boolean {
    return this.loaded.some((section) => start >= section.start && end <= section.end);
  }

  /** Compilers add to the name of a static variable: `count.0`, `main.count` or `_ZL5count`. */
  private hasSymbol({ die, start }: GlobalVariable): boolean {
    const address = this.space.toAddress(start);
    const name = linkNameOf(die);
    if (address === undefined || name === undefined) return false;
    const symbols = (this.symbols ??= new SymbolIndex(this.object));
    const found = symbols.at(address);
    if (
      found?.address === address &&
      (found.name.split('.').includes(name) || found.name.includes(name.length + name))
    ) {
      return true;
    }
    return symbols.named(name).some((symbol) => symbol.address === address);
  }

  private contradictsSymbol({ start, end }: GlobalVariable): boolean {
    if (!this.object.hasSymbolSizes) return false;
    const address = this.space.toAddress(start)!;
    const found = (this.symbols ??= new SymbolIndex(this.object)).at(address);
    return found !== undefined && found.size > 0n && (found.address !== address || found.size !== BigInt(end - start));
  }
}

function linkNameOf(die: Die): ByteString | undefined {
  const lineage = die.originChain();
  const find = (attribute: AT): ByteString | undefined =>
    lineage.find((each) => each.has(attribute))?.string(attribute);
  return find(AT.linkage_name) ?? find(AT.MIPS_linkage_name) ?? find(AT.name);
}
