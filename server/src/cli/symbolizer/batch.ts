import { halvesOf, HIGH, LOW } from '../../engine/bytes';
import { NumberList } from '../../engine/collections/number-list';
import type { AddressTracker } from '../../engine/symbolize/debug-info';
import { Output } from '../core';

/** Makes a function that prints an address's answer. It calls any `leaveGap` in place of the innermost position. */
export type AnswererFactory = (out: Output, leaveGap: (() => void) | undefined) => (address: bigint) => void;

/** Lets one printed answer serve all the neighbours that differ only in their innermost position. */
export interface PositionGap {
  readonly tracker: AddressTracker;
  fill(line: number, column: number, discriminator: number): void;
}

const PAGE_SIZE = 1 << 18;

/** The fields that are stored for each address. */
const enum Slot {
  Template,
  Line,
  Column,
  Discriminator,
  Count,
}

/**
 * Answers many addresses in rising order, and prints the answers in the order asked. Neighbouring addresses share
 * their unit, function and rows, which then stay in the processor's cache.
 */
export function answerInAddressOrder(
  addresses: BigUint64Array,
  out: Output,
  makeAnswerer: AnswererFactory,
  gap?: PositionGap,
): void {
  const order = orderOf(addresses);
  const batch = new Batch(makeAnswerer, gap);
  batch.print(inRequestOrder(batch.answer(inOrder(addresses, order)), order), out);
}

class Batch {
  private readonly buffered = new BufferedText();
  /** Offsets in `buffered`: each template's start, then its gap if there are gaps. It ends at the next mark. */
  private readonly marks = new NumberList();
  private readonly printTemplate: (address: bigint) => void;

  constructor(
    makeAnswerer: AnswererFactory,
    private readonly gap: PositionGap | undefined,
  ) {
    this.printTemplate = makeAnswerer(this.buffered.out, gap && (() => this.mark()));
  }

  answer(addresses: BigUint64Array): Uint32Array {
    const slots = new Uint32Array(Slot.Count * addresses.length);
    const tracker = this.gap?.tracker;
    for (let at = 0, template = 0; at < addresses.length; at++) {
      const address = addresses[at];
      if (!tracker?.moveTo(address) && (at === 0 || address !== addresses[at - 1])) {
        template = this.mark();
        this.printTemplate(address);
      }
      const slot = Slot.Count * at;
      slots[slot + Slot.Template] = template;
      if (!tracker) continue;
      slots[slot + Slot.Line] = tracker.line;
      slots[slot + Slot.Column] = tracker.column;
      slots[slot + Slot.Discriminator] = tracker.discriminator;
    }
    return slots;
  }

  print(slots: Uint32Array, out: Output): void {
    const { buffered, gap } = this;
    this.mark();
    buffered.out.flush();
    const marks = this.marks.items;
    for (let slot = 0; slot < slots.length; slot += Slot.Count) {
      const template = slots[slot + Slot.Template];
      buffered.copy(marks[template], marks[template + 1], out);
      if (!gap) continue;
      gap.fill(slots[slot + Slot.Line], slots[slot + Slot.Column], slots[slot + Slot.Discriminator]);
      buffered.copy(marks[template + 1], marks[template + 2], out);
    }
  }

  private mark(): number {
    return this.marks.push(this.buffered.length);
  }
}

/** Text that is printed now and copied out later. */
class BufferedText {
  readonly out = new Output({ write: (bytes) => this.keep(bytes) });
  private readonly pages: Uint8Array[] = [];
  private kept = 0;

  get length(): number {
    return this.kept + this.out.pending;
  }

  /** `out` must have been flushed. */
  copy(start: number, end: number, to: Output): void {
    for (let at = start; at < end;) {
      const page = Math.floor(at / PAGE_SIZE);
      const stop = Math.min(end, (page + 1) * PAGE_SIZE);
      to.write(this.pages[page], (at - page * PAGE_SIZE) | 0, (stop - page * PAGE_SIZE) | 0);
      at = stop;
    }
  }

  private keep(bytes: Uint8Array): void {
    for (let rest = bytes; rest.length > 0;) {
      const used = this.kept % PAGE_SIZE;
      if (used === 0) this.pages.push(new Uint8Array(PAGE_SIZE));
      const part = rest.subarray(0, PAGE_SIZE - used);
      this.pages.at(-1)!.set(part, used);
      this.kept += part.length;
      rest = rest.subarray(part.length);
    }
  }
}

/**
 * Pairs of an address's position and its low half, sorted by the half. That orders addresses well enough, since one
 * file's code rarely spans 4 GiB.
 */
function orderOf(addresses: BigUint64Array): Uint32Array {
  const pairs = new BigUint64Array(addresses.length);
  const [from, to] = [halvesOf(addresses), halvesOf(pairs)];
  for (let at = 0; at < to.length; at += 2) {
    to[at + HIGH] = from[at + LOW];
    to[at + LOW] = at >> 1;
  }
  pairs.sort();
  return to;
}

/** Scattered reads and writes have loops of their own, in which the processor can wait for many at once. */
function inOrder(addresses: BigUint64Array, order: Uint32Array): BigUint64Array {
  const ordered = new BigUint64Array(addresses.length);
  const [from, to] = [halvesOf(addresses), halvesOf(ordered)];
  for (let at = 0; at < to.length; at += 2) {
    to[at + LOW] = order[at + HIGH];
    to[at + HIGH] = from[2 * order[at + LOW] + HIGH];
  }
  return ordered;
}

function inRequestOrder(slots: Uint32Array, order: Uint32Array): Uint32Array {
  const reordered = new Uint32Array(slots.length);
  for (let from = 0, pair = 0; from < slots.length; pair += 2) {
    for (let to = Slot.Count * order[pair + LOW], end = to + Slot.Count; to < end;) reordered[to++] = slots[from++];
  }
  return reordered;
}
