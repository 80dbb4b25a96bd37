import type { CapstoneMode } from './capstone';
import { aarch64Reference, armReference, type ReferenceReader, riscvReference, x86Reference } from './references';

export interface InstructionSet extends CapstoneMode {
  /** Returns how many bytes to skip for an invalid instruction, given its first byte. */
  skip(firstByte: number): number;
  readonly reference: ReferenceReader;
}

const x86 = (bits: string): InstructionSet => ({ arch: 'X86', modes: [bits], skip: () => 1, reference: x86Reference });
const arm = (...modes: string[]): InstructionSet => ({
  arch: 'ARM',
  modes,
  skip: () => 4,
  reference: armReference(8n),
});
const thumb = (...modes: string[]): InstructionSet => ({
  arch: 'ARM',
  modes: ['THUMB', ...modes],
  skip: () => 2,
  reference: armReference(4n),
});
const riscv = (mode: string): InstructionSet => ({
  arch: 'RISCV',
  modes: [mode, 'RISCVC'],
  // The two low bits are set in all but a compressed instruction.
  skip: (firstByte) => ((firstByte & 3) === 3 ? 4 : 2),
  reference: riscvReference,
});
const AARCH64: InstructionSet = { arch: 'ARM64', modes: [], skip: () => 4, reference: aarch64Reference };

/** Capstone decodes the M profile's system registers and ARMv8's additions only in modes that refuse other things. */
const ARM = [arm(), arm('V8')];
const THUMB = [thumb('MCLASS'), thumb(), thumb('V8')];

const SETS: readonly [architecture: RegExp, sets: readonly InstructionSet[]][] = [
  [/^x86_64/, [x86('64')]],
  [/^i[3-6]86/, [x86('32')]],
  [/^(aarch64|arm64)/, [AARCH64]],
  [/^thumb(?!eb)/, THUMB],
  [/^arm(?!eb)/, ARM],
  [/^riscv32/, [riscv('RISCV32')]],
  [/^riscv64/, [riscv('RISCV64')]],
];

/** Returns the instruction sets to try in turn, or undefined for an unsupported architecture. */
export function instructionSets(architecture: string, isThumb?: boolean): readonly InstructionSet[] | undefined {
  const sets = SETS.find(([pattern]) => pattern.test(architecture))?.[1];
  return sets === ARM && isThumb ? THUMB : sets;
}
