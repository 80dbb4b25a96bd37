import type { Cursor } from '../../bytes/cursor';
import { Die } from './die';
import { readNumber } from './forms';
import { Step, Trait } from './routes';
import type { Unit } from './unit';

/** Nearly every DIE is shorter. */
const LONG_DIE = 1024;

/**
 * Moves through a DIE and its descendants, stopping at those with one of some traits. A large unit that is not in
 * memory passes through a small window, so that what is jumped over is never read.
 */
export class Walker {
  /** Of the DIE that `next` stopped at. */
  offset = 0;
  traits = 0;
  depth = 0;
  /** The least depth since the stop before. Every DIE that was this deep or deeper has ended. */
  shallowest = 0;
  private code = 0;
  private attributesAt = 0;
  private nextDepth = 0;
  private window: Cursor;
  /** Where in the unit the window starts. */
  private base = 0;
  /** Where in the window the next DIE starts, and up to where one may start without the window moving. */
  private position = 0;
  private limit = 0;
  private isDone = false;

  /** With `jumps`, it follows `DW_AT_sibling` over the descendants of the first DIE's children. */
  constructor(
    private readonly unit: Unit,
    offset: number,
    private readonly wanted: Trait,
    private readonly jumps: boolean,
  ) {
    this.window = this.look(unit.windowAt(offset), offset);
  }

  /** False at the end of the first DIE. */
  next(): boolean {
    const { unit } = this;
    this.shallowest = this.nextDepth;
    while (!this.isDone) {
      if (this.advance()) return true;
      const offset = this.base + this.position;
      if (this.isDone || offset >= unit.header.size) break;
      this.window = this.look(this.position < this.limit ? unit.cursor() : unit.windowAt(offset), offset);
    }
    return false;
  }

  /** The DIE that `next` stopped at. It is good only until the next stop. */
  die(): Die {
    return new Die(this.unit, this.offset, this.unit.abbreviations.get(this.code), this.attributesAt, this.window);
  }

  private look(window: Cursor, offset: number): Cursor {
    const { length } = window.bytes;
    this.base = this.unit.startOf(window);
    this.position = offset - this.base;
    this.limit = this.base + length === this.unit.header.size ? length : length - LONG_DIE;
    return window;
  }

  /**
   * Passes over DIEs up to a wanted one. It gives false at the limit, and before a DIE that needs the whole unit.
   * Every byte of a unit goes through here, so it calls little, and V8 optimises it within milliseconds.
   */
  private advance(): boolean {
    const { window, base, limit, wanted, jumps } = this;
    const { abbreviations, header } = this.unit;
    const { routes, words } = abbreviations;
    const { bytes, littleEndian } = window;
    const size = bytes.length;
    const isWhole = size === header.size;
    let { position, nextDepth: depth, shallowest } = this;
    let isFound = false;
    let isDone = false;
    passing: while (position < limit && !isFound && !isDone) {
      // A branch that is first taken after V8 has optimised the loop undoes that, so common cases share their code.
      const isLong = bytes[position] >> 7;
      let code = (bytes[position] & 0x7f) | ((bytes[position + isLong] << 7) * isLong);
      let at = position + 1 + isLong;
      if (code >= 1 << 14) {
        code = window.seek(position).uleb();
        at = window.position;
      }
      if (code === 0) {
        if (--depth < shallowest) shallowest = depth;
      } else {
        const attributesAt = at;
        let word = (code < routes.length && routes[code]) || abbreviations.addRoute(code);
        const traits = words[word++];
        let sibling = 0;
        for (;;) {
          at += words[word] >> Step.Bits;
          const step = words[word++] & Step.Mask;
          if (step === Step.End) break;
          if (step === Step.Sibling && at + 4 <= size) {
            sibling = littleEndian
              ? bytes[at] | (bytes[at + 1] << 8) | (bytes[at + 2] << 16) | (bytes[at + 3] << 24)
              : bytes.readInt32BE(at);
            at += 4;
          } else if (at >= size || step === Step.Sibling) at = size + 1;
          else if (step === Step.String || step === Step.Leb128) {
            const continuing = step === Step.String ? 0xff : 0x80;
            while (bytes[at++] & continuing);
          } else if (step !== Step.Rare && bytes[at] < 0x80) at += 1 + bytes[at];
          else if (isWhole) at = this.skip(at, words[word]);
          else break passing;
          if (step >= Step.Block) word++;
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
        if (jumps && depth > 0 && sibling >= base + at && sibling <= header.size) at = sibling - base;
        else depth += traits & Trait.HasChildren;
      }
      position = at;
      isDone = depth <= 0;
    }
    this.position = position;
    this.nextDepth = depth;
    this.shallowest = shallowest;
    this.isDone = isDone;
    return isFound;
  }

  private skip(at: number, form: number): number {
    readNumber(this.window.seek(at), form, this.unit.header);
    return this.window.position;
  }
}
