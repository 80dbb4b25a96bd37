import { getOrCreate } from '../../collections/maps';
import { hex } from '../../bytes';
import { EM } from './constants';
import type { ElfHeader } from './header';
import { RELOCATION_NAMES } from './relocation-names';

/** The machines that use another's relocations. */
const FAMILIES: Readonly<Record<number, number>> = {
  [EM.IAMCU]: EM.I386,
  [EM.SPARC32PLUS]: EM.SPARC,
  [EM.SPARCV9]: EM.SPARC,
};

const namesByMachine = new Map<number, Map<number, string>>();

export function relocationTypeName({ machine, encoding }: ElfHeader, type: number): string {
  const names = getOrCreate(namesByMachine, machine, parseNames);
  // A MIPS64 entry holds three relocation types.
  const parts =
    machine === EM.MIPS && encoding.wordSize === 8 ? [0, 8, 16].map((shift) => (type >> shift) & 0xff) : [type];
  return parts.map((part) => names.get(part) ?? hex(part)).join('/');
}

/** Returns the relocation type that RELR entries imply, or 0 if the machine has none. */
export function relativeType(machine: number, signed: boolean): number {
  const pattern = signed ? /_AUTH_RELATIVE$/ : /^R_(X86_64|[^_]+)_RELATIVE$/;
  return [...getOrCreate(namesByMachine, machine, parseNames)].find(([, name]) => pattern.test(name))?.[0] ?? 0;
}

function parseNames(machine: number): Map<number, string> {
  const names = new Map<number, string>();
  const { prefix, words } = RELOCATION_NAMES[FAMILIES[machine] ?? machine] ?? { prefix: '', words: '' };
  let type = -1;
  for (const [, number, name] of words.matchAll(/(?:(\d+)=)?(\w+)/g)) {
    type = number === undefined ? type + 1 : Number(number);
    names.set(type, name.startsWith('R_') ? name : prefix + name);
  }
  return names;
}
