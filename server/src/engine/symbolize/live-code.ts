import type { AddressSpace } from '../formats/dwarf/address-space';
import type { LiveRangeTest } from '../formats/dwarf/line-table';
import type { ObjectFile } from '../formats/object-file';
import type { SymbolIndex } from './symbol-index';

/**
 * Tells code that the linker kept from code that it discarded. GNU ld, and older versions of the others, move the
 * DWARF of discarded code to address 0, from where a long function reaches over live ones.
 */
export function livenessOf(object: ObjectFile, space: AddressSpace, symbols: () => SymbolIndex): LiveRangeTest {
  if (object.kind === 'relocatable') return () => true;
  if (object.format === 'wasm') return (start) => start !== space.zero;
  const code = object
    .sections()
    .filter(({ executable, size }) => executable && size > 0n)
    .map(({ address, size }) => ({ start: space.toNumber(address), end: space.toNumber(address) + Number(size) }));
  if (code.length === 0) return () => true;
  const lowest = code.reduce((min, { start }) => Math.min(min, start), Infinity);
  const atZero = code.find(({ start }) => start === space.zero);
  return (start, end) => {
    if (start !== space.zero) return start >= lowest;
    if (!atZero) return false;
    // Firmware does have code at 0. A range that is really there does not end in the middle of a symbol.
    const address = space.toAddress(end)!;
    const symbol = symbols().at(address);
    return !symbol || symbol.size === 0n || symbol.address === address;
  };
}
