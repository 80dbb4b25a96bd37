import type { ByteString } from '../bytes';
import type { ObjectFile, Section } from '../formats/object-file';
import { SymbolFlag } from '../formats/symbol-table';
import type { SymbolRange, SymbolRanges } from '../symbols/symbol-ranges';
import { type Decode, type DecodedInstruction, loadCapstone } from './capstone';
import { type InstructionSet, instructionSets } from './instruction-sets';
import { type ReferenceTarget, TargetResolver } from './targets';

export interface Instruction extends DecodedInstruction {
  /** This is true for bytes that the file marks as data, and for bytes that are not a valid instruction. */
  readonly isData: boolean;
  readonly target?: ReferenceTarget;
}

/** A part of a section that is all data, or all code of one instruction set. */
interface CodeRegion {
  readonly offset: number;
  readonly sets: readonly InstructionSet[] | undefined;
}

/** Capstone copies its input, and must be started again after each bad instruction. */
const CHUNK_SIZE = 4096;
const MAX_INSTRUCTION_LENGTH = 15;
const STUB_SIZE = 16;
const DATA_DIRECTIVES: Record<number, string> = { 1: '.byte', 2: '.short', 4: '.word' };
const MAPPING_SYMBOL = /^\$([atdx])(\.|rv|$)/;

export function canDisassemble(file: ObjectFile): boolean {
  return instructionSets(file.architecture) !== undefined;
}

/** Decodes a file's machine code, and names what it calls and uses. */
export class Disassembler {
  private readonly targets: TargetResolver;

  static async open(file: ObjectFile, ranges: SymbolRanges): Promise<Disassembler> {
    return new Disassembler(file, ranges, await loadCapstone(file.source.name));
  }

  private constructor(
    private readonly file: ObjectFile,
    private readonly ranges: SymbolRanges,
    private readonly decode: Decode,
  ) {
    this.targets = new TargetResolver(file, ranges);
  }

  /** `bytes` are the contents of the range. Each byte ends up in exactly one instruction. */
  *instructions({ section, offset }: SymbolRange, bytes: Buffer): Generator<Instruction> {
    const end = offset + bytes.length;
    const relocated = this.file.kind === 'relocatable' ? this.targets.relocated(section, offset, end) : undefined;
    const runs = this.runs(section, offset, end);
    for (const [index, run] of runs.entries()) {
      const part = bytes.subarray(run.offset - offset, (runs[index + 1]?.offset ?? end) - offset);
      const registers = new Map<string, bigint>();
      for (const instruction of this.decodeRun(run.sets, part, section.address + BigInt(run.offset))) {
        const at = Number(instruction.address - section.address);
        const address = instruction.isData
          ? this.pointerIn(instruction)
          : run.sets![0].reference(instruction, registers);
        let target: ReferenceTarget | undefined;
        for (let byte = 0; relocated && byte < instruction.size; byte++) target ??= relocated.get(at + byte);
        // A field that the linker has yet to fill in holds no real address, so the tracked registers are invalid.
        if (target) registers.clear();
        if (!target && address !== undefined) {
          const local = Number(address - section.address);
          if (!relocated) target = this.name(address);
          else if (!instruction.isData) target = this.targets.symbolIn(section, local);
        }
        yield { ...instruction, target };
      }
    }
  }

  private *decodeRun(sets: CodeRegion['sets'], bytes: Buffer, address: bigint): Generator<Instruction> {
    for (let at = 0; at < bytes.length;) {
      const here = address + BigInt(at);
      let decoded: DecodedInstruction[] = [];
      for (const [index, set] of (sets ?? []).entries()) {
        // The other sets are fallbacks, used only for a single instruction that the first set cannot decode.
        const size = index === 0 ? CHUNK_SIZE : MAX_INSTRUCTION_LENGTH;
        decoded = this.decode(set, bytes.subarray(at, at + size), here).slice(0, index === 0 ? undefined : 1);
        if (decoded.length > 0) break;
      }
      for (const instruction of decoded) {
        at += instruction.size;
        yield { ...instruction, isData: false };
      }
      if (decoded.length > 0) continue;
      const wanted = sets ? sets[0].skip(bytes[at]) : 4;
      const size = [4, 2, 1].find((each) => each <= Math.min(wanted, bytes.length - at))!;
      const value = this.file.encoding.littleEndian ? bytes.readUIntLE(at, size) : bytes.readUIntBE(at, size);
      const operands = `0x${value.toString(16).padStart(2 * size, '0')}`;
      yield { address: here, size, mnemonic: DATA_DIRECTIVES[size], operands, isData: true };
      at += size;
    }
  }

  /** ARM, AArch64 and RISC-V mark with symbols where data and each kind of code begin. */
  private runs(section: Section, start: number, end: number): CodeRegion[] {
    const { architecture } = this.file;
    const { table } = this.ranges;
    const marks: CodeRegion[] = [];
    for (let row = 0; row < table.count; row++) {
      if (table.sections[row] !== section.index || !(table.flags[row] & SymbolFlag.FormatSpecific)) continue;
      const letter = MAPPING_SYMBOL.exec(table.name(row))?.[1];
      const sets = letter === 'd' ? undefined : instructionSets(architecture, letter === 't');
      if (letter) marks.push({ offset: Number(table.addresses[row] - section.address), sets });
    }
    marks.sort((a, b) => a.offset - b.offset);
    const symbol = this.ranges.at(section, start);
    const isThumb = symbol !== undefined && (table.flags[symbol.row] & SymbolFlag.Thumb) !== 0;
    const first = marks.findLast(({ offset }) => offset <= start) ?? { sets: instructionSets(architecture, isThumb) };
    return [{ offset: start, sets: first.sets }, ...marks.filter(({ offset }) => offset > start && offset < end)];
  }

  /** A data word in a literal pool may be an address. */
  private pointerIn({ size, operands }: DecodedInstruction): bigint | undefined {
    return size === this.file.encoding.wordSize ? BigInt(operands) : undefined;
  }

  private name(unwrapped: bigint): ReferenceTarget | undefined {
    const address = BigInt.asUintN(8 * this.file.encoding.wordSize, unwrapped);
    const section = this.targets.sectionAt(address);
    if (!section) return undefined;
    const offset = Number(address - section.address);
    const symbol = this.targets.symbolIn(section, offset);
    if (symbol?.distance === 0) return symbol;
    // Without recorded sizes, the last symbol seems to reach over the stubs and slots that follow it.
    if (symbol && this.file.hasSymbolSizes) return symbol;
    const name = section.executable ? this.stubAt(section, offset) : this.targets.slotAt(address);
    const stub = this.file.format === 'elf' ? 'plt' : 'stub';
    if (name) return { name, distance: 0, through: section.executable ? stub : 'got' };
    return this.targets.at(address);
  }

  /** Returns the import that a stub jumps to. A stub calls nothing, and its first reference is to the import's slot. */
  private stubAt(section: Section, offset: number): ByteString | undefined {
    const contents = this.file.contents(section);
    if (offset >= contents.size) return undefined;
    const bytes = contents.read(offset, Math.min(STUB_SIZE, contents.size - offset));
    const [set] = instructionSets(this.file.architecture)!;
    const registers = new Map<string, bigint>();
    // Position-independent code for i386 reaches its slots through this register.
    const table = this.file.sections().find(({ name }) => name === '.got.plt');
    if (table) registers.set('ebx', table.address);
    for (const instruction of this.decode(set, bytes, section.address + BigInt(offset))) {
      const slot = set.reference(instruction, registers);
      if (slot !== undefined) return /jmp|^l[dw]/.test(instruction.mnemonic) ? this.targets.slotAt(slot) : undefined;
      if (!/^(endbr|bti|adrp|add$|auipc)/.test(instruction.mnemonic)) return undefined;
    }
    return undefined;
  }
}
