import { hex } from '../constant-names';
import { EM } from './constants';
import type { ElfHeader } from './header';

const RELATIVE_TYPES: Readonly<Record<number, number>> = {
  [EM.I386]: 8,
  [EM.X86_64]: 8,
  [EM.ARM]: 23,
  [EM.AARCH64]: 1027,
  [EM.RISCV]: 3,
};

export function relocationTypeName(_header: ElfHeader, type: number): string {
  return hex(type);
}

/** The type that each entry of a RELR table stands for. */
export function relativeType(machine: number): number {
  return RELATIVE_TYPES[machine] ?? 0;
}
