import type { Cursor } from '../../bytes';
import { OP } from './constants';
import { readUnsigned } from './forms';
import type { Unit } from './unit';

/**
 * Evaluates an expression that is an address plus or minus constants, and returns undefined for any other. Globals that
 * the optimiser merged are offsets from one symbol, and so is code under LLVM's `-minimize-addr-in-v5=Expressions`.
 */
export function fixedAddress(expression: Cursor, unit: Unit): number | undefined {
  const first = expression.atEnd ? 0 : expression.u8();
  let address: number;
  if (first === OP.addr) address = unit.dwarf.space.read(expression, unit.header.addressSize);
  else if (first === OP.addrx || first === OP.GNU_addr_index) address = unit.indexedAddress(expression.uleb());
  else return undefined;
  while (!expression.atEnd) {
    const offset = readOffset(expression);
    if (offset === undefined) return undefined;
    address += offset;
  }
  return address;
}

/** Reads the operations that add a constant to the top of the stack, or subtract one. */
function readOffset(expression: Cursor): number | undefined {
  const operation = expression.u8();
  if (operation === OP.plus_uconst) return expression.uleb();
  const constant = readConstant(expression, operation);
  if (constant === undefined || expression.atEnd) return undefined;
  const arithmetic = expression.u8();
  return arithmetic === OP.plus ? constant : arithmetic === OP.minus ? -constant : undefined;
}

function readConstant(expression: Cursor, operation: number): number | undefined {
  if (operation >= OP.lit0 && operation <= OP.lit31) return operation - OP.lit0;
  if (operation === OP.constu) return expression.uleb();
  if (operation === OP.consts) return expression.sleb();
  if (operation < OP.const1u || operation > OP.const8s) return undefined;
  // These come in pairs, unsigned and then signed, of 1, 2, 4 and 8 bytes.
  const size = 1 << ((operation - OP.const1u) >> 1);
  const isSigned = (operation - OP.const1u) % 2 === 1;
  const bits = size === 8 ? expression.u64() : BigInt(readUnsigned(expression, size));
  return Number(isSigned ? BigInt.asIntN(8 * size, bits) : bits);
}
