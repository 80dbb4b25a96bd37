import { partitionPoint } from '../../collections/sorted';
import { memorySize, type SectionHeader } from '../coff/sections';

/** An address as a PDB stores it. Segments count from 1. */
export interface SegmentOffset {
  readonly segment: number;
  readonly offset: number;
}

/**
 * Translates between a PDB's addresses and the image's relative virtual addresses. Where a tool has reordered the image
 * after the link, the PDB still describes the original, and two OMAP tables lead from each to the other.
 */
export class AddressMap {
  constructor(
    /** The sections that the PDB's records refer to. */
    readonly sections: readonly SectionHeader[],
    /** Each OMAP table has sorted pairs of an address and its translation. */
    private readonly fromOriginal?: Uint32Array,
    private readonly toOriginal?: Uint32Array,
  ) {}

  /** Returns undefined for an address that is not in the image. */
  rvaOf(segment: number, offset: number): number | undefined {
    const section = this.sections[segment - 1];
    return section && translate(this.fromOriginal, section.virtualAddress + offset);
  }

  locate(rva: number): SegmentOffset | undefined {
    const original = translate(this.toOriginal, rva);
    if (original === undefined) return undefined;
    const index = this.sections.findLastIndex(
      (section) => original >= section.virtualAddress && original < section.virtualAddress + memorySize(section),
    );
    return index < 0 ? undefined : { segment: index + 1, offset: original - this.sections[index].virtualAddress };
  }
}

function translate(omap: Uint32Array | undefined, address: number): number | undefined {
  if (!omap) return address;
  const after = partitionPoint(omap.length >>> 1, (pair) => omap[2 * pair] <= address);
  // A translation of 0 marks a range that was removed or added.
  const target = after > 0 ? omap[2 * after - 1] : 0;
  return target === 0 ? undefined : target + address - omap[2 * after - 2];
}
