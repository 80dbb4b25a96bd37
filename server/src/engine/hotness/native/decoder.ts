// Decodes where instructions start and where they transfer control, which is all that counting them requires.
import { TWO_TO_THE_32 } from '../../bytes';
import { type Decode, type DecodedInstruction, loadCapstone } from '../../disassembly/capstone';
import { type InstructionSet, instructionSets } from '../../disassembly/instruction-sets';

/** An instruction's effect on control flow. `stop` is a return or a trap. */
export type ControlFlow = 'none' | 'call' | 'jump' | 'branch' | 'stop';

/** A function's instructions, with addresses relative to its start. Most instructions have only an offset. */
export interface DecodedInstructions {
  readonly offsets: number[];
  /** The transfers and the accesses are both in instruction order. */
  readonly transfers: ControlTransfer[];
  readonly accesses: MemoryAccess[];
}

/** A call, jump, branch, return or trap. */
export interface ControlTransfer {
  readonly index: number;
  readonly flow: ControlFlow;
  readonly target: number | undefined;
  /** The address of the memory slot that holds the target of an indirect transfer. */
  readonly operand: number | undefined;
}

/** An x86-64 instruction with a RIP-relative memory operand. */
export interface MemoryAccess {
  readonly index: number;
  readonly operand: number;
}

/** The properties shared by all instructions that start with the same bytes. */
interface InstructionShape {
  readonly size: number;
  readonly flow: ControlFlow;
  /** The distance from the instruction to its target. On x86 it only shows that there is a target. */
  readonly distance: number | undefined;
  readonly hasOperand: boolean;
}

type FlowPatterns = readonly [ControlFlow, RegExp][];

const FLOW_PATTERNS: Readonly<Record<string, FlowPatterns | undefined>> = {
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

const MAX_INSTRUCTION_SIZE = 15;
/** A number can hold at most this many bytes exactly. */
const MAX_KEY_SIZE = 6;
/** Instructions are decoded at this address, so that no branch target wraps around. */
const DECODED_AT = 2n ** 31n;
const X86_PREFIXES = byteSet([0x26, 0x2e, 0x36, 0x3e, 0x64, 0x65, 0x66, 0xf0, 0xf2, 0xf3]).fill(1, 0x40, 0x50);
/** The address-size prefix, EVEX, XOP and VEX. */
const X86_IRREGULAR = byteSet([0x62, 0x67, 0x8f, 0xc4, 0xc5]);
/** Branches, calls, returns, pushes, pops and moves of a constant: no ModR/M follows their opcode. */
const X86_WITHOUT_MODRM = byteSet([0xc3, 0xcc, 0xe8, 0xe9, 0xeb])
  .fill(1, 0x50, 0x60)
  .fill(1, 0x70, 0x80)
  .fill(1, 0xb8, 0xc0);
const X86_ESCAPED_WITHOUT_MODRM = byteSet([]).fill(1, 0x80, 0x90);
const X86_ESCAPE = 0x0f;
const X86_SECOND_ESCAPES = byteSet([0x38, 0x3a]);

/** Calls Capstone once for each distinct instruction head. A million instructions have only a few thousand heads. */
export class FlowDecoder {
  private readonly shapes = new Map<number, InstructionShape>();
  private readonly isX86: boolean;

  /** Returns undefined for an architecture whose control flow instructions are not known. */
  static async open(architecture: string, file: string): Promise<FlowDecoder | undefined> {
    const set = instructionSets(architecture)?.[0];
    const patterns = set && FLOW_PATTERNS[set.arch];
    return patterns && new FlowDecoder(set, patterns, await loadCapstone(file));
  }

  private constructor(
    private readonly set: InstructionSet,
    private readonly patterns: FlowPatterns,
    private readonly decode: Decode,
  ) {
    this.isX86 = set.arch === 'X86';
  }

  instructions(bytes: Buffer, start = 0, limit: number = bytes.length): DecodedInstructions {
    const { isX86, shapes } = this;
    const found: DecodedInstructions = { offsets: [], transfers: [], accesses: [] };
    for (let at = start; at < limit;) {
      const head = isX86 ? x86Head(bytes, at) : 4;
      const key = head <= MAX_KEY_SIZE && at + head <= limit ? keyOf(bytes, at, head) : undefined;
      const known = key === undefined ? undefined : shapes.get(key);
      const { size, flow, distance, hasOperand } = known ?? this.learn(bytes.subarray(at, limit), key);
      const end = at + size;
      if (end > limit) break;
      const index = found.offsets.push(at - start) - 1;
      const operand = hasOperand && head + 4 <= size ? end - start + bytes.readInt32LE(at + head) : undefined;
      if (operand !== undefined) found.accesses.push({ index, operand });
      if (flow !== 'none') {
        let target = distance === undefined ? undefined : at - start + distance;
        if (isX86 && target !== undefined)
          target = end - start + (size < 5 ? bytes.readInt8(end - 1) : bytes.readInt32LE(end - 4));
        found.transfers.push({ index, flow, target, operand });
      }
      at = end;
    }
    return found;
  }

  private learn(bytes: Buffer, key: number | undefined): InstructionShape {
    const maxSize = this.isX86 ? MAX_INSTRUCTION_SIZE : 4;
    const decoded = this.decode(this.set, bytes.subarray(0, maxSize), DECODED_AT, 1).at(0);
    if (!decoded) return { size: this.set.skip(bytes[0]), flow: 'none', distance: undefined, hasOperand: false };
    const shape = this.shapeOf(decoded);
    if (key !== undefined) this.shapes.set(key, shape);
    return shape;
  }

  private shapeOf(decoded: DecodedInstruction): InstructionShape {
    const text = `${decoded.mnemonic} ${decoded.operands}`;
    const flow = this.patterns.find(([, pattern]) => pattern.test(text))?.[0] ?? 'none';
    const target = flow === 'none' || text.includes('[') ? undefined : this.set.reference(decoded, new Map());
    const distance = target === undefined ? undefined : Number(target - DECODED_AT);
    return { size: decoded.size, flow, distance, hasOperand: text.includes('[rip') };
  }
}

/** No head is a prefix of another, so zero padding loses nothing. Most keys are small integers, which are fast. */
function keyOf(bytes: Buffer, start: number, length: number): number {
  let low = 0;
  for (let i = Math.min(length, 4) - 1; i >= 0; i--) low = (low << 8) | bytes[start + i];
  return length <= 4 ? low : low + TWO_TO_THE_32 * bytes.readUIntLE(start + 4, length - 4);
}

/** Returns the size of the head that fixes an x86 instruction's length and kind: prefixes, opcode, ModR/M and SIB. */
function x86Head(bytes: Buffer, start: number): number {
  let at = start;
  while (X86_PREFIXES[bytes[at]]) at++;
  if (X86_IRREGULAR[bytes[at]]) return MAX_INSTRUCTION_SIZE;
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
