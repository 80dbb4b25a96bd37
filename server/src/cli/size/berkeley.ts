import { MachOFile } from '../../engine/formats/macho/file';
import type { ObjectFile } from '../../engine/formats/object-file';
import { commonSize, type SegmentTotals, segmentTotals, type SizeTotals, sizeTotals } from '../../engine/sizes/sizes';
import type { Output } from '../core';
import { inRadix, sum } from './numbers';
import type { SizeSettings } from './options';

const COLUMN_WIDTH = 7;

/** A line for each object. Mach-O has columns of its own, and the first object decides the heading. */
export class BerkeleyTable {
  private headed = false;
  private hasMachO = false;
  private readonly totals: SizeTotals & SegmentTotals = { text: 0n, data: 0n, bss: 0n, objc: 0n, others: 0n };

  constructor(
    private readonly out: Output,
    private readonly settings: SizeSettings,
  ) {}

  addRow(file: ObjectFile, name: string): void {
    if (file instanceof MachOFile) {
      const sizes = segmentTotals(file, this.settings);
      this.hasMachO = true;
      this.add(sizes, '__TEXT\t__DATA\t__OBJC\tothers\tdec\thex');
      return this.printSegments(sizes, name);
    }
    const sizes = sizeTotals(file);
    if (this.settings.common) sizes.bss += commonSize(file);
    const titles = ['text', 'data', 'bss', this.settings.radix === 8 ? 'oct' : 'dec', 'hex'];
    this.add(sizes, `${aligned(titles)}\tfilename`);
    this.printSections(sizes, name);
  }

  printTotals(): void {
    if (this.hasMachO) this.printSegments(this.totals, '(TOTALS)', this.totals.bss);
    else this.printSections(this.totals, '(TOTALS)');
  }

  private add(sizes: SizeTotals | SegmentTotals, heading: string): void {
    if (!this.headed) this.out.print(`${heading}\n`);
    this.headed = true;
    for (const [column, size] of Object.entries(sizes)) this.totals[column as keyof typeof this.totals] += size;
  }

  private printSections({ text, data, bss }: SizeTotals, name: string): void {
    const { radix } = this.settings;
    const total = sum([text, data, bss]);
    const cells = [text, data, bss].map((size) => inRadix(size, radix));
    this.out.text(`${aligned([...cells, total.toString(radix === 8 ? 8 : 10), total.toString(16)])}\t${name}\n`);
  }

  /** `bss` has no column here, and counts only in the total. */
  private printSegments({ text, data, objc, others }: SegmentTotals, name: string, bss = 0n): void {
    const total = sum([text, data, objc, others, bss]);
    this.out.text(`${[text, data, objc, others, total, total.toString(16), name].join('\t')}\n`);
  }
}

function aligned(cells: readonly string[]): string {
  return cells.map((cell) => cell.padStart(COLUMN_WIDTH)).join('\t');
}
