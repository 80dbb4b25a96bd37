/** What holds a unit's bytes, and can read them again. */
export interface Tenant {
  release(): void;
}

/** Beyond this, the units that were read first are dropped. */
const RESIDENT_BYTES = 256 << 20;
const LARGE_UNIT = 128 << 10;
/** How often a large unit is read into the shared buffer before it gets its own. */
const VISITS = 2;

/**
 * Finds room for the bytes of units. Fresh memory costs several times as much as reading the file again,
 * and a stack trace asks most units one question, so at first the large ones take turns in one buffer.
 */
export class UnitMemory {
  private readonly residents: { tenant: Tenant; size: number }[] = [];
  private residentBytes = 0;
  private shared = Buffer.alloc(0);
  private visitor: Tenant | undefined;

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
