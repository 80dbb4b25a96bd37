// Finds the address that an instruction branches to or uses, by parsing Capstone's text for it.
import type { DecodedInstruction } from './capstone';

/** `registers` holds the addresses that earlier instructions have begun to build. */
export type ReferenceReader = (instruction: DecodedInstruction, registers: Map<string, bigint>) => bigint | undefined;

const X86_BRANCH = /(^|\s)(call|j[a-z]+|loop[a-z]*)$/;
const AARCH64_RELATIVE = /^(bl?|b\.\w+|[ct]bn?z|adr|ldr(sw)?)$/;
const ARM_BRANCH = /^(b(lx?)?(eq|ne|hs|lo|mi|pl|vs|vc|hi|ls|ge|lt|gt|le)?(\.w)?|cbn?z)$/;
const RISCV_BRANCH = /^(c\.)?(j|jal|b(eq|ne|lt|ge|gt|le)[uz]?)$/;
const NUMBER = /^#?(-?)(0x[\da-f]+|\d+)$/;

export const x86Reference: ReferenceReader = ({ address, size, mnemonic, operands }, registers) => {
  const table = registers.get('ebx');
  if (table !== undefined && operands.includes('[ebx + '))
    return offsetFrom(table, numberIn(/(\w+)\]/.exec(operands)?.[1]));
  const relative = /\[rip(?: \+)? ?(-? ?\w*)\]/.exec(operands);
  if (relative) return address + BigInt(size) + (numberIn(relative[1].replace(' ', '')) ?? 0n);
  return numberIn(/(?<!:)\[(0x\w+)\]/.exec(operands)?.[1] ?? (X86_BRANCH.test(mnemonic) ? operands : ''));
};

export const aarch64Reference: ReferenceReader = ({ mnemonic, operands }, registers) => {
  const [target, ...sources] = split(operands);
  const last = numberIn(sources.at(-1) ?? target);
  const base = registers.get(sources[0]);
  if (!mnemonic.startsWith('st')) registers.delete(target.replace(/^w/, 'x'));
  if (mnemonic === 'adrp' && last !== undefined) return void registers.set(target, last);
  if (base !== undefined && /^(add|ldr|str)/.test(mnemonic) && sources.length <= 2) {
    return sources.length === 1 ? base : offsetFrom(base, last);
  }
  return AARCH64_RELATIVE.test(mnemonic) && !operands.includes('[') ? last : undefined;
};

/** The program counter reads as `ahead` more than the instruction's address. */
export function armReference(ahead: bigint): ReferenceReader {
  return ({ address, mnemonic, operands }, registers) => {
    const [target, ...sources] = split(operands);
    if (ARM_BRANCH.test(mnemonic)) return numberIn(sources.at(-1) ?? target);
    const base = sources[0] === 'pc' ? (address + ahead) & ~3n : registers.get(sources[0]);
    const [old, first, second] = [registers.get(target), numberIn(sources[0]), numberIn(sources[1])];
    if (!mnemonic.startsWith('st')) registers.delete(target);
    if (mnemonic === 'movw' && first !== undefined) registers.set(target, first);
    if (mnemonic === 'movt' && first !== undefined) return offsetFrom(first << 16n, old);
    if (base === undefined || second === undefined) return undefined;
    // A PLT entry adds rotated constants to the program counter, and loads from the sum.
    const rotation = numberIn(sources[2]) ?? 0n;
    const constant = BigInt.asUintN(32, (second >> rotation) | (second << (32n - rotation)));
    if (mnemonic === 'add') registers.set(target, base + constant);
    return /^v?ldr/.test(mnemonic) && (sources[0] === 'pc' || target === 'pc') ? base + second : undefined;
  };
}

export const riscvReference: ReferenceReader = ({ address, mnemonic, operands }, registers) => {
  const parts = split(operands);
  const constant = parts.map(numberIn).find((value) => value !== undefined);
  if (RISCV_BRANCH.test(mnemonic)) return offsetFrom(address, constant);
  const isJump = /^(c\.)?j(al)?r$/.test(mnemonic);
  const base = registers.get(parts.findLast((part) => !NUMBER.test(part)) ?? '');
  if (!/^(c\.)?s[bhwd]$/.test(mnemonic)) registers.delete(parts[0]);
  if ((mnemonic === 'auipc' || mnemonic === 'lui') && constant !== undefined) {
    return void registers.set(parts[0], BigInt.asIntN(32, constant << 12n) + (mnemonic === 'auipc' ? address : 0n));
  }
  const usesBase = isJump || /^(addi|mv|f?[ls][bhwd]u?)$/.test(mnemonic);
  return base !== undefined && usesBase ? base + (constant ?? 0n) : undefined;
};

function split(operands: string): string[] {
  return operands.replace(/[[\])!]/g, '').split(/, |\(/);
}

function numberIn(text: string | undefined): bigint | undefined {
  const match = NUMBER.exec(text ?? '');
  return match ? (match[1] ? -BigInt(match[2]) : BigInt(match[2])) : undefined;
}

function offsetFrom(base: bigint, offset: bigint | undefined): bigint | undefined {
  return offset === undefined ? undefined : base + offset;
}
