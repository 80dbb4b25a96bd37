import { colouredColumn, withoutColours } from './colours';
import { addressAt, addresses } from './formats/addresses';
import { android } from './formats/android';
import { appleCrash } from './formats/apple-crash';
import { appleIps } from './formats/apple-ips';
import { gdb, lldb } from './formats/debuggers';
import { esp32, registers } from './formats/firmware';
import { glibc } from './formats/glibc';
import { kernel } from './formats/kernel';
import { resolved } from './formats/resolved';
import { rust } from './formats/rust';
import { sanitizer } from './formats/sanitizer';
import { windows } from './formats/windows';
import type { Stack, StackFrame } from '../process/frame';
import type { LogFact, Lines, Mapping, LogSurroundings, TraceFormat } from './trace-format';
import { withLowerCaseHex } from './patterns';

/** A frame's mappings are looked for within this many lines of it. */
export const MAX_MAPPING_DISTANCE = 16_384;

/** The first format that finds a frame on a line wins, so the loosest patterns go last. */
const FORMATS: readonly TraceFormat[] = [
  resolved,
  appleIps,
  android,
  lldb,
  sanitizer,
  gdb,
  rust,
  glibc,
  kernel,
  appleCrash,
  esp32,
  windows,
  registers,
  addresses,
];

/** Every frame and fact has one of these, and most lines of a log have none. */
const MAY_HOLD_FRAME_OR_FACT =
  /0x[\da-f]|(?:[a-z]|\.\w+):\d|\b(?:pc|lr|ra|mepc|epc1)\b| [r-][w-][x-][ps] |ModLoad:|SHA256:|"imageOffset"|"usedImages"/i;
const MAX_LINE_LENGTH = 8192;
const BLOCK_LINES = 256;
const MAX_BLOCKS = (8 * MAX_MAPPING_DISTANCE) / BLOCK_LINES;
const MAX_STACK_LINES = 256;
/** No image is larger, so an address further from a load address is not in it. */
const MAX_IMAGE_SIZE = 1n << 32n;

/** The facts in a run of lines, as far as they have been read. */
interface Block {
  readonly facts: { readonly line: number; readonly fact: LogFact }[];
  readTo: number;
}

/** Finds the frames of any line of a log, reading only as much around it as they need. The log may grow at its end. */
export class TraceReader {
  private readonly blocks = new Map<number, Block>();

  private stack: Stack | undefined;

  /** `base` is where the program was loaded, for addresses that nothing in the log places. */
  constructor(
    readonly lines: Lines,
    private readonly base?: bigint,
  ) {}

  framesAt(line: number): StackFrame[] {
    const coloured = this.lines.at(line);
    const plain = withoutColours(coloured);
    if (!MAY_HOLD_FRAME_OR_FACT.test(plain)) return [];
    const text = withLowerCaseHex(plain);
    const around = this.around(line);
    const fact = factOf(text, around);
    if (fact?.kind === 'mapping' && fact.mapping.module) return [];
    for (const format of formatsFor(text)) {
      // A load address may share its line with a frame, but is not one itself.
      const frames = format === addresses && fact ? undefined : format.frames?.(text, around);
      if (frames?.length) return plain === coloured ? frames : frames.map((frame) => inColour(frame, coloured));
    }
    return [];
  }

  /** Any number at a column that could be an address, in a trace or not. */
  addressAt(line: number, column: number): StackFrame | undefined {
    // A colour code ends in a letter, which would join the number.
    const start = Math.max(0, column - MAX_LINE_LENGTH);
    const text = this.lines
      .at(line)
      .slice(start, column + MAX_LINE_LENGTH)
      .replace(/(?<=\[[\d;]{0,16})m/g, ' ');
    const frame = addressAt(text, column - start, this.around(line));
    return frame && { ...frame, start: frame.start + start, end: frame.end + start };
  }

  /** The stack that a line is part of. The same object comes back for the next line of it. */
  stackAt(line: number): Stack {
    if (this.stack && this.stack.first <= line && line <= this.stack.last) return this.stack;
    const found = new Set(this.framesAt(line).flatMap(returnAddressOf));
    const [first, last] = [-1, 1].map((direction) => {
      let end = line;
      // Rust gives a frame two lines, and gdb wraps long ones.
      for (
        let at = line + direction;
        Math.abs(at - end) <= 2 && Math.abs(at - line) < MAX_STACK_LINES;
        at += direction
      ) {
        const frames = this.framesAt(at);
        if (frames.length > 0) end = at;
        for (const address of frames.flatMap(returnAddressOf)) found.add(address);
      }
      return end;
    });
    return (this.stack = { first, last, returnAddresses: [...found] });
  }

  private around(line: number): LogSurroundings {
    return {
      neighbour: (distance) => withLowerCaseHex(withoutColours(this.lines.at(line + distance))),
      hasNeighbour: (distance) => line + distance >= 0 && line + distance < this.lines.count,
      next: (kind) => this.nextFact(kind, line),
      mappingOf: (address) => this.mappingOf(address, line),
    };
  }

  /** The nearest range that holds the address, or else the closest load address below it. */
  private mappingOf(address: bigint, line: number): Mapping | undefined {
    let best: { mapping: Mapping; distance: number } | undefined;
    for (const block of this.blocksNear(line)) {
      for (const { fact, line: at } of block.facts) {
        if (fact.kind !== 'mapping') continue;
        const { mapping } = fact;
        if (address < mapping.start || address >= (mapping.end ?? mapping.start + MAX_IMAGE_SIZE)) continue;
        const distance = Math.abs(at - line);
        if (mapping.follows && at < line) continue;
        if (!best || isBetter(mapping, best.mapping, distance < best.distance)) best = { mapping, distance };
      }
    }
    if (best || this.base === undefined || address < this.base) return best?.mapping;
    return { start: this.base, location: { origin: 'image', value: 0n } };
  }

  private nextFact<Kind extends LogFact['kind']>(
    kind: Kind,
    line: number,
  ): Extract<LogFact, { kind: Kind }> | undefined {
    for (const { facts } of this.blocksNear(line)) {
      const found = facts.find(({ fact, line: at }) => at >= line && fact.kind === kind);
      if (found) return found.fact as Extract<LogFact, { kind: Kind }>;
    }
    return undefined;
  }

  private blocksNear(line: number): Block[] {
    const first = Math.floor(Math.max(0, line - MAX_MAPPING_DISTANCE) / BLOCK_LINES);
    const last = Math.floor(Math.min(this.lines.count - 1, line + MAX_MAPPING_DISTANCE) / BLOCK_LINES);
    if (this.blocks.size > MAX_BLOCKS)
      for (const index of this.blocks.keys()) if (index < first || index > last) this.blocks.delete(index);
    const blocks: Block[] = [];
    for (let index = first; index <= last; index++) blocks.push(this.block(index));
    return blocks;
  }

  private block(index: number): Block {
    let block = this.blocks.get(index);
    if (!block) this.blocks.set(index, (block = { facts: [], readTo: index * BLOCK_LINES }));
    for (const end = Math.min(this.lines.count, (index + 1) * BLOCK_LINES); block.readTo < end; block.readTo++) {
      const line = block.readTo;
      const text = withoutColours(this.lines.at(line));
      const fact = MAY_HOLD_FRAME_OR_FACT.test(text) && factOf(withLowerCaseHex(text), this.around(line));
      if (fact) block.facts.push({ line, fact });
    }
    return block;
  }
}

function formatsFor(text: string): readonly TraceFormat[] {
  return text.length > MAX_LINE_LENGTH ? FORMATS.filter((format) => format.readsLongLines) : FORMATS;
}

function factOf(text: string, around: LogSurroundings): LogFact | undefined {
  for (const format of formatsFor(text)) {
    const fact = format.fact?.(text, around);
    if (fact) return fact;
  }
  return undefined;
}

function isBetter(mapping: Mapping, other: Mapping, isNearer: boolean): boolean {
  if ((mapping.end === undefined) !== (other.end === undefined)) return mapping.end !== undefined;
  return mapping.end === undefined && mapping.start !== other.start ? mapping.start > other.start : isNearer;
}

function inColour(frame: StackFrame, text: string): StackFrame {
  return { ...frame, start: colouredColumn(text, frame.start), end: colouredColumn(text, frame.end - 1) + 1 };
}

function returnAddressOf({ runtime, addressKind }: StackFrame): bigint[] {
  return runtime === undefined || addressKind === 'exact' ? [] : [runtime];
}
