import type { Unit } from './unit';

export const MIN_LARGE_UNIT_SIZE = 128 << 10;

/** Above this total, the units that were read first are released. */
const MAX_RESIDENT_BYTES = 256 << 20;
/** How often a large unit is read into the shared buffer before it gets its own. */
const MAX_SHARED_READS = 2;

/**
 * Allocates buffers for units. Fresh memory costs several times as much as reading the file again, and many units are
 * read only once, so large units at first take turns in one shared buffer.
 */
export class UnitMemory {
  private readonly residents: { owner: Unit; size: number }[] = [];
  private residentBytes = 0;
  private shared = Buffer.alloc(0);
  private scratchBuffer = Buffer.alloc(0);
  private sharedOwner: Unit | undefined;

  /** Returns a buffer that is valid until the next call. */
  scratch(size: number): Buffer {
    if (size > this.scratchBuffer.length) this.scratchBuffer = Buffer.allocUnsafe(size);
    return this.scratchBuffer.subarray(0, size);
  }

  /** `reads` is how often the unit has been read before. */
  allocate(owner: Unit, size: number, reads: number): Buffer {
    if (size >= MIN_LARGE_UNIT_SIZE && reads < MAX_SHARED_READS) {
      this.sharedOwner?.release();
      this.sharedOwner = owner;
      if (size > this.shared.length) this.shared = Buffer.allocUnsafe(Math.min(4 * size, size + MAX_RESIDENT_BYTES));
      return this.shared.subarray(0, size);
    }
    this.residentBytes += size;
    while (this.residentBytes > MAX_RESIDENT_BYTES && this.residents.length > 0) {
      const oldest = this.residents.shift()!;
      oldest.owner.release();
      this.residentBytes -= oldest.size;
    }
    this.residents.push({ owner, size });
    return Buffer.allocUnsafe(size);
  }
}
