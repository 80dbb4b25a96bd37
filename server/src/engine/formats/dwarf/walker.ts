import type { Cursor } from '../../bytes';
import { Die } from './die';
import { readNumber } from './forms';
import { SkipStep, DieTrait } from './skip-plans';
import type { Unit } from './unit';

/** The window moves when fewer bytes than this are left in it. Nearly every DIE is shorter. */
const WINDOW_MARGIN = 1024;

/**
 * Walks a DIE and its descendants, stopping at each DIE that has a wanted trait. A large unit that is not in memory
 * is read through a small window, so that the subtrees that are jumped over are never read.
 */
export class DieWalker {
  /** `offset`, `traits` and `depth` describe the DIE that `next` stopped at. */
  offset = 0;
  traits = 0;
  depth = 0;
  /** The least depth reached since the previous stop. Every DIE that was this deep or deeper has ended. */
  minDepth = 0;
  private code = 0;
  private attributesAt = 0;
  private nextDepth = 0;
  private window: Cursor;
  /** The offset of the window in the unit. */
  private base = 0;
  /** `position` is where the next DIE starts in the window. The window moves when it reaches `limit`. */
  private position = 0;
  private limit = 0;
  private isDone = false;

  /** With `followsSiblings`, `DW_AT_sibling` is used to jump over the descendants of the first DIE's children. */
  constructor(
    private readonly unit: Unit,
    offset: number,
    private readonly wanted: DieTrait,
    private readonly followsSiblings: boolean,
  ) {
    this.window = this.useWindow(unit.windowAt(offset), offset);
  }

  /** Moves to the next wanted DIE. Returns false at the end of the first DIE's subtree. */
  next(): boolean {
    const { unit } = this;
    this.minDepth = this.nextDepth;
    while (!this.isDone) {
      if (this.advance()) return true;
      const offset = this.base + this.position;
      if (this.isDone || offset >= unit.header.size) break;
      this.window = this.useWindow(this.position < this.limit ? unit.cursor() : unit.windowAt(offset), offset);
    }
    return false;
  }

  /** Returns the DIE that `next` stopped at. It is valid only until the next stop. */
  die(): Die {
    return new Die(this.unit, this.offset, this.unit.abbreviations.get(this.code), this.attributesAt, this.window);
  }

  private useWindow(window: Cursor, offset: number): Cursor {
    const { length } = window.bytes;
    this.base = this.unit.startOf(window);
    this.position = offset - this.base;
    this.limit = this.base + length === this.unit.header.size ? length : length - WINDOW_MARGIN;
    return window;
  }

  /**
   * Passes over DIEs up to the next wanted DIE. Returns false at the limit, and before a DIE that needs the whole unit.
   * Every byte of a unit goes through here, so it calls little, and V8 optimises it within milliseconds.
   */
  private advance(): boolean {
    const { window, base, limit, wanted, followsSiblings } = this;
    const { abbreviations, header } = this.unit;
    const { planStarts, planWords } = abbreviations;
    const { bytes, littleEndian } = window;
    const size = bytes.length;
    const isWhole = size === header.size;
    let { position, nextDepth: depth } = this;
    let minDepth = this.minDepth;
    let isFound = false;
    let isDone = false;
    passing: while (position < limit && !isFound && !isDone) {
      // V8 deoptimises the loop when a branch is first taken late, so the common cases share their code.
      const isLong = bytes[position] >> 7;
      let code = (bytes[position] & 0x7f) | ((bytes[position + isLong] << 7) * isLong);
      let at = position + 1 + isLong;
      if (code >= 1 << 14) {
        code = window.seek(position).uleb();
        at = window.position;
      }
      if (code === 0) {
        if (--depth < minDepth) minDepth = depth;
      } else {
        const attributesAt = at;
        let word = (code < planStarts.length && planStarts[code]) || abbreviations.addSkipPlan(code);
        const traits = planWords[word++];
        let sibling = 0;
        for (;;) {
          at += planWords[word] >> SkipStep.Bits;
          const step = planWords[word++] & SkipStep.Mask;
          if (step === SkipStep.End) break;
          if (step === SkipStep.Sibling && at + 4 <= size) {
            sibling = littleEndian
              ? bytes[at] | (bytes[at + 1] << 8) | (bytes[at + 2] << 16) | (bytes[at + 3] << 24)
              : bytes.readInt32BE(at);
            at += 4;
          } else if (at >= size || step === SkipStep.Sibling) at = size + 1;
          else if (step === SkipStep.String || step === SkipStep.Leb128) {
            const continuing = step === SkipStep.String ? 0xff : 0x80;
            while (bytes[at++] & continuing);
          } else if (step !== SkipStep.Rare && bytes[at] < 0x80) at += 1 + bytes[at];
          else if (isWhole) at = this.skip(at, planWords[word]);
          else break passing;
          if (step >= SkipStep.Block) word++;
        }
        if (at > size) {
          if (!isWhole) break;
          throw window.seek(position).error('a DIE runs past the end of its unit');
        }
        if (traits & wanted) {
          isFound = true;
          this.offset = base + position;
          this.traits = traits;
          this.depth = depth;
          this.code = code;
          this.attributesAt = attributesAt;
        }
        if (followsSiblings && depth > 0 && sibling >= base + at && sibling <= header.size) at = sibling - base;
        else depth += traits & DieTrait.HasChildren;
      }
      position = at;
      isDone = depth <= 0;
    }
    this.position = position;
    this.nextDepth = depth;
    this.minDepth = minDepth;
    this.isDone = isDone;
    return isFound;
  }

  private skip(at: number, form: number): number {
    readNumber(this.window.seek(at), form, this.unit.header);
    return this.window.position;
  }
}
