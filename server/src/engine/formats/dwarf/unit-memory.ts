/** What holds a unit's bytes, and can read them again. */
export interface Tenant {
  release(): void;
}

export const LARGE_UNIT = 128 << 10;

/** Beyond this, the units that were read first are dropped. */
const RESIDENT_BYTES = 256 << 20;
/** How often a large unit is read into the shared buffer before it gets its own. */
const VISITS = 2;

/**
 * Finds room for the bytes of units. Fresh memory costs several times as much as reading the file again,
 * and many units are passed through only once, so at first the large ones take turns in one buffer.
 */
export class UnitMemory {
  private readonly residents: { tenant: Tenant; size: number }[] = [];
  private residentBytes = 0;
  private shared = Buffer.alloc(0);
  private spare = Buffer.alloc(0);
  private visitor: Tenant | undefined;

  /** Good until the next call. */
  scratch(size: number): Buffer {
    if (size > this.spare.length) this.spare = Buffer.allocUnsafe(size);
    return this.spare.subarray(0, size);
  }

  /** `reads` is how often the unit has been read before. */
  allocate(tenant: Tenant, size: number, reads: number): Buffer {
    if (size >= LARGE_UNIT && reads < VISITS) {
      this.visitor?.release();
      this.visitor = tenant;
      if (size > this.shared.length) this.shared = Buffer.allocUnsafe(Math.min(4 * size, size + RESIDENT_BYTES));
      return this.shared.subarray(0, size);
    }
    this.residentBytes += size;
    while (this.residentBytes > RESIDENT_BYTES && this.residents.length > 0) {
      const oldest = this.residents.shift()!;
      oldest.tenant.release();
      this.residentBytes -= oldest.size;
    }
    this.residents.push({ tenant, size });
    return Buffer.allocUnsafe(size);
  }
}
