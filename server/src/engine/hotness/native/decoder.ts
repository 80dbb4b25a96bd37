// Where instructions start and where they lead. That is all that counting them needs.
import { type Decode, type Decoded, loadCapstone } from '../../disassembly/capstone';
import { type InstructionSet, instructionSets } from '../../disassembly/instruction-sets';

/** `stop` returns or traps. */
export type Effect = 'none' | 'call' | 'jump' | 'branch' | 'stop';

export interface MachineInstruction {
  /** From the start of its function. So are `target` and `operand`. */
  readonly offset: number;
  readonly effect: Effect;
  readonly target: number | undefined;
  /** x86-64: the memory that it uses, where that is at a fixed distance. */
  readonly operand: number | undefined;
}

/** What instructions that start alike have in common. */
interface Shape {
  readonly size: number;
  readonly effect: Effect;
  /** From the instruction to its target. On x86 it only says that there is one. */
  readonly distance: number | undefined;
  readonly hasOperand: boolean;
}

type Effects = readonly [Effect, RegExp][];

const EFFECTS: Readonly<Record<string, Effects | undefined>> = {
  X86: [
    ['call', /(^| )call /],
    ['jump', /(^| )jmp /],
    ['branch', /(^| )(j|loop)[a-z]* /],
    ['stop', /(^| )(ret|ud2|int3|hlt) /],
  ],
  ARM64: [
    ['call', /^bl(r\w*)? /],
    ['jump', /^(b|br|bra[ab]z?) /],
    ['branch', /^(b\.\w+|[ct]bn?z) /],
    ['stop', /^(ret\w*|brk|udf) /],
  ],
  RISCV: [
    ['stop', /^(ret |(c\.)?jr ra$|(c\.)?(unimp|ebreak) )/],
    ['call', /^(c\.)?jalr? /],
    ['jump', /^(c\.)?jr? /],
    ['branch', /^(c\.)?b(eq|ne|lt|ge|gt|le)[uz]? /],
  ],
};

const LONGEST_INSTRUCTION = 15;
/** The most bytes that a number holds exactly. */
const LONGEST_KEY = 6;
/** Far enough from 0 that no target of a branch wraps around. */
const DECODED_AT = 2n ** 31n;
const X86_PREFIXES = byteSet([0x26, 0x2e, 0x36, 0x3e, 0x64, 0x65, 0x66, 0xf0, 0xf2, 0xf3]).fill(1, 0x40, 0x50);
/** The address-size prefix, EVEX, XOP and VEX. */
const X86_IRREGULAR = byteSet([0x62, 0x67, 0x8f, 0xc4, 0xc5]);
/** Branches, calls and moves of a constant: what follows their opcode is a number, and no ModR/M. */
const X86_WITHOUT_MODRM = byteSet([0xe8, 0xe9, 0xeb]).fill(1, 0x70, 0x80).fill(1, 0xb8, 0xc0);
const X86_ESCAPED_WITHOUT_MODRM = byteSet([]).fill(1, 0x80, 0x90);
const X86_ESCAPE = 0x0f;
const X86_SECOND_ESCAPES = byteSet([0x38, 0x3a]);

/** Asks Capstone once for each way that an instruction can start: a million instructions have a few thousand. */
export class Decoder {
  private readonly shapes = new Map<number, Shape>();
  private readonly isX86: boolean;

  /** Undefined for an architecture whose control flow is not known. */
  static async open(architecture: string): Promise<Decoder | undefined> {
    const set = instructionSets(architecture)?.[0];
    const effects = set && EFFECTS[set.arch];
    return effects && new Decoder(set, effects, await loadCapstone());
  }

  private constructor(
    private readonly set: InstructionSet,
    private readonly effects: Effects,
    private readonly decode: Decode,
  ) {
    this.isX86 = set.arch === 'X86';
  }

  instructions(bytes: Buffer): MachineInstruction[] {
    const instructions: MachineInstruction[] = [];
    for (let offset = 0; offset < bytes.length;) {
      const head = this.isX86 ? x86Head(bytes, offset) : 4;
      const { size, effect, distance, hasOperand } = this.shapeAt(bytes, offset, head);
      const end = offset + size;
      if (end > bytes.length) break;
      let target = distance === undefined ? undefined : offset + distance;
      if (this.isX86 && target !== undefined)
        target = end + (size < 5 ? bytes.readInt8(end - 1) : bytes.readInt32LE(end - 4));
      const operand = hasOperand && head + 4 <= size ? end + bytes.readInt32LE(offset + head) : undefined;
      instructions.push({ offset, effect, target, operand });
      offset = end;
    }
    return instructions;
  }

  private shapeAt(bytes: Buffer, offset: number, head: number): Shape {
    const isShared = head <= LONGEST_KEY && offset + head <= bytes.length;
    let key = 1;
    for (let i = 0; isShared && i < head; i++) key = key * 256 + bytes[offset + i];
    const known = isShared ? this.shapes.get(key) : undefined;
    if (known) return known;
    const [decoded] = this.decode(
      this.set,
      bytes.subarray(offset, offset + (this.isX86 ? LONGEST_INSTRUCTION : 4)),
      DECODED_AT,
    );
    if (!decoded) return { size: this.set.skip(bytes[offset]), effect: 'none', distance: undefined, hasOperand: false };
    const shape = this.shapeOf(decoded);
    if (isShared) this.shapes.set(key, shape);
    return shape;
  }

  private shapeOf(decoded: Decoded): Shape {
    const text = `${decoded.mnemonic} ${decoded.operands}`;
    const effect = this.effects.find(([, pattern]) => pattern.test(text))?.[0] ?? 'none';
    const target = effect === 'none' || text.includes('[') ? undefined : this.set.reference(decoded, new Map());
    const distance = target === undefined ? undefined : Number(target - DECODED_AT);
    return { size: decoded.size, effect, distance, hasOperand: text.includes('[rip') };
  }
}

/** How many bytes settle an x86 instruction's length and kind: its prefixes, its opcode, and ModR/M and SIB. */
function x86Head(bytes: Buffer, start: number): number {
  let at = start;
  while (X86_PREFIXES[bytes[at]]) at++;
  if (X86_IRREGULAR[bytes[at]]) return Infinity;
  const isEscaped = bytes[at] === X86_ESCAPE;
  if (isEscaped) at++;
  const opcode = bytes[at++];
  if ((isEscaped ? X86_ESCAPED_WITHOUT_MODRM : X86_WITHOUT_MODRM)[opcode]) return at - start;
  if (isEscaped && X86_SECOND_ESCAPES[opcode]) at++;
  const modRm = bytes[at++];
  const hasSib = (modRm & 7) === 4 && modRm >> 6 !== 3;
  return at - start + (hasSib ? 1 : 0);
}

function byteSet(values: readonly number[]): Uint8Array {
  const set = new Uint8Array(256);
  for (const value of values) set[value] = 1;
  return set;
}
