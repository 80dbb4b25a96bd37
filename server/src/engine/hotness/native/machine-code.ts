import { attempt, type ByteString, InputError } from '../../bytes';
import { getOrCreate, groupBy } from '../../collections/maps';
import { rangeBetween } from '../../coverage/counting/source-ranges';
import type { Section } from '../../formats/object-file';
import type { SymbolizableModule } from '../../symbolize/module';
import type { SymbolInfo } from '../../symbolize/symbol-index';
import type { ProfiledCall, ProfiledFunction } from '../program';
import type { ControlTransfer, DecodedInstructions, FlowDecoder } from './decoder';
import type { ExecutedFunction } from './executed-function';

/** A PLT stub is a jump through a GOT slot, preceded at most by a marker for control-flow protection. */
const STUB_SIZE = 16;
const CHUNK_SIZE = 1 << 18;
const COUNTER_SECTIONS = ['__llvm_prf_cnts', '.lprfc'];

/** Locates the executed functions in a binary, and resolves the targets of their calls. */
export class MachineCode {
  /** The functions that have code of their own. */
  readonly symbols = new Map<ExecutedFunction, SymbolInfo>();
  /** The functions that have another function, such as a lambda, written on one of their lines. */
  readonly sharingLines: ReadonlySet<ExecutedFunction>;
  private readonly byName: Map<ByteString, ExecutedFunction[]>;
  private readonly callees = new Map<number, ProfiledCall['callee']>();
  private readonly counters: readonly [start: number, end: number];
  private chunk: { start: number; bytes: Buffer } = { start: 0, bytes: Buffer.alloc(0) };
  private slots: Map<number, number> | undefined;

  constructor(
    readonly module: SymbolizableModule,
    private readonly decoder: FlowDecoder,
    functions: readonly ExecutedFunction[],
  ) {
    const counters = module.object.sections().find(({ name }) => COUNTER_SECTIONS.includes(name));
    this.counters = counters ? [Number(counters.address), Number(counters.address + counters.size)] : [0, 0];
    this.byName = groupBy(functions, ({ profiled }) => profiled.name);
    this.sharingLines = functionsSharingLines(functions);
    for (const each of functions) {
      const symbol = this.symbolOf(each);
      if (!symbol || symbol.size === 0n) continue;
      this.symbols.set(each, symbol);
      this.callees.set(Number(symbol.address), each.profiled);
    }
  }

  /** Decodes a function. It reads ahead, so calls in address order are fastest. */
  instructionsOf({ address, size }: SymbolInfo): DecodedInstructions {
    const [start, end] = [Number(address), Number(address) + Number(size)];
    if (start < this.chunk.start || end > this.chunk.start + this.chunk.bytes.length) {
      this.chunk = { start, bytes: this.read(address, Math.max(end - start, CHUNK_SIZE)) };
    }
    const { bytes, start: base } = this.chunk;
    return this.decoder.instructions(bytes, (start - base) | 0, Math.min(end - base, bytes.length) | 0);
  }

  /** Static functions of several files can share a name. */
  functionNamed(name: ByteString | undefined, file: ByteString | undefined): ExecutedFunction | undefined {
    const sameName = name === undefined ? undefined : this.byName.get(name);
    return sameName?.length === 1 ? sameName[0] : sameName?.find((each) => each.isIn(file));
  }

  isCounter(address: number): boolean {
    return this.counters[0] <= address && address < this.counters[1];
  }

  /** `base` is the address of the function that holds the call. */
  calleeOf({ target, operand }: ControlTransfer, base: number): ProfiledCall['callee'] {
    if (operand !== undefined) return this.functionInSlot(base + operand) ?? 'external';
    if (target === undefined) return 'indirect';
    const address = base + target;
    return getOrCreate(this.callees, address, () => this.functionBehindStub(address) ?? 'external');
  }

  private symbolOf(owner: ExecutedFunction): SymbolInfo | undefined {
    const symbols = this.module.symbolsNamed(owner.profiled.name);
    if (symbols.length < 2) return symbols[0];
    return symbols.find(({ address }) => owner.isIn(this.module.debugFrames(address).at(-1)?.startFile));
  }

  /** Reads `size` bytes, or fewer if the section ends first. */
  private read(address: bigint, size: number): Buffer {
    const section = this.sectionAt(address);
    const contents = section && this.module.object.contents(section);
    const offset = Number(address - (section?.address ?? 0n));
    if (!contents || offset >= contents.size) return Buffer.alloc(0);
    return contents.read(offset, Math.min(size, contents.size - offset));
  }

  private sectionAt(address: bigint): Section | undefined {
    return this.module.object
      .sections()
      .find((each) => each.executable && each.address <= address && address < each.address + each.size);
  }

  /** A shared library calls its own exported functions through the PLT. */
  private functionBehindStub(address: number): ProfiledFunction | undefined {
    if (address < 0 || !this.sectionAt(BigInt(address))?.name.startsWith('.plt')) return undefined;
    const stub = this.decoder.instructions(this.read(BigInt(address), STUB_SIZE));
    const operand = stub.transfers.find(({ flow }) => flow === 'jump')?.operand;
    return operand === undefined ? undefined : this.functionInSlot(address + operand);
  }

  /** Rust calls the functions of other crates through the GOT. */
  private functionInSlot(slot: number): ProfiledFunction | undefined {
    const callee = this.callees.get((this.slots ??= this.readSlots()).get(slot) ?? NaN);
    return typeof callee === 'object' ? callee : undefined;
  }

  private readSlots(): Map<number, number> {
    const slots = new Map<number, number>();
    const tables = attempt(() => this.module.object.relocations());
    if (tables instanceof InputError) return slots;
    for (const { section, count, offsets, addends, symbols, symbolTable } of tables) {
      for (let row = 0; section === undefined && row < count; row++) {
        const target = Number(symbolTable?.addresses[symbols[row]] ?? 0n) + Number(addends?.[row] ?? 0n);
        slots.set(Number(offsets[row]), target);
      }
    }
    return slots;
  }
}

/** Returns the functions that share a line with another function. A template's instantiations count as one. */
function functionsSharingLines(functions: readonly ExecutedFunction[]): Set<ExecutedFunction> {
  const sharingLines = new Set<ExecutedFunction>();
  for (const inFile of groupBy(functions, ({ file }) => file).values()) {
    const definitions = groupBy(inFile, ({ regions }) => regions.span.start);
    const sorted = [...definitions].sort(([a], [b]) => a - b).map(([, instances]) => instances);
    const ranges = sorted.map(([{ regions }]) => rangeBetween(regions.span.start, regions.span.end));
    ranges.forEach(({ startLine, endLine }, i) => {
      const isShared = ranges[i + 1]?.startLine <= endLine || ranges[i - 1]?.endLine === startLine;
      if (isShared) for (const each of sorted[i]) sharingLines.add(each);
    });
  }
  return sharingLines;
}
