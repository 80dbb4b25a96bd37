// Compares an ELF, COFF or Mach-O file with its planned output, both as the ordinary readers see them.
import { attempt, type ByteSource, hex, InputError, toText, ZEROS } from '../../bytes';
import type { ObjectFile, Section, Segment } from '../../formats/object-file';
import { openObject } from '../../formats/registry';
import type { Edit } from '../edit';
import { type ExpectedSection, expectedSections, fullName, layoutRanges } from './expectations';
import { readOutput, RewriteFault } from './fault';
import { type FileRange, rangesOutside, sameBytes } from './same-bytes';

export function verifyObject(input: ByteSource, output: ByteSource, edit: Edit): void {
  const before = openObject(input);
  const after = readOutput(input, () => parseObject(output));
  if (after.format !== before.format) throw new RewriteFault(input, 'the output would be in another format');
  // These options can break a symbol table on request, and a table that was bad stays so.
  const mayBreakSymbols = edit.allowBrokenLinks || edit.sectionTypes?.length || edit.sectionFlags?.length;
  if (!mayBreakSymbols && !hasReadableSymbols(after) && hasReadableSymbols(before))
    readOutput(input, () => after.symbols());
  // These ask for a part of the file, and no promise is made for the rest.
  if (edit.extractDwo || edit.extractMainPartition || edit.extractPartition !== undefined) return;
  const comparison = new Comparison(before, after, edit);
  const damage = comparison.sectionDamage() ?? comparison.segmentDamage();
  if (damage) throw new RewriteFault(input, damage);
}

/** Reads the headers, and checks that each section lies inside the file. */
export function parseObject(source: ByteSource): ObjectFile {
  const file = openObject(source);
  file.segments();
  for (const { name, fileOffset, fileSize } of file.sections()) {
    if (fileSize > 0 && fileOffset + fileSize > source.size)
      source.check(fileOffset, fileSize, `section ${toText(name)}`);
  }
  return file;
}

function hasReadableSymbols(file: ObjectFile): boolean {
  return !(attempt(() => file.symbols()) instanceof InputError);
}

/** Each method returns what is wrong with the output, or undefined. */
class Comparison {
  private readonly expected: readonly ExpectedSection[];
  private readonly oldSegments: readonly Segment[];
  private readonly newSegments: readonly Segment[];
  private holes: FileRange[] | undefined;

  constructor(
    private readonly before: ObjectFile,
    private readonly after: ObjectFile,
    private readonly edit: Edit,
  ) {
    this.expected = expectedSections(before, edit);
    // A PE file's sections are its segments.
    [this.oldSegments, this.newSegments] = [before, after].map((file) =>
      file.format === 'coff' ? [] : file.segments().filter(({ loaded }) => loaded),
    );
  }

  /** Names can repeat, but no edit reorders sections, so the expected ones must be a subsequence of the output's. */
  sectionDamage(): string | undefined {
    if (this.edit.stripSections) return undefined;
    const sections = this.after.sections();
    let next = this.after.firstIndex as number;
    for (const expected of this.expected) {
      let firstDifference: string | undefined;
      for (let isFound = false; !isFound; next++) {
        if (next >= sections.length)
          return `section '${toText(fullName(expected.section))}' would ${firstDifference ?? 'be lost'}`;
        if (fullName(sections[next]) !== expected.name) continue;
        const difference = this.difference(expected, sections[next]);
        firstDifference ??= difference;
        isFound = difference === undefined;
      }
    }
    return undefined;
  }

  /** ELF's loader reads only the segments, which are all that a file without section headers has. */
  segmentDamage(): string | undefined {
    const { before, after, edit } = this;
    if (before.format !== 'elf' || edit.onlyKeepDebug) return undefined;
    for (const [index, old] of this.oldSegments.entries()) {
      const now = this.newSegments.at(index);
      const subject = `the segment at ${hex(old.address)}`;
      if (!now) return `${subject} would be lost`;
      const keepsLoadAddress = !!edit.loadAddressShift || this.isSameAddress(old.loadAddress, now.loadAddress);
      if (!this.isSameAddress(old.address, now.address) || !keepsLoadAddress) return `${subject} would move`;
      if (now.fileSize !== old.fileSize || !this.isSameAddress(old.memorySize, now.memorySize))
        return `${subject} would change its size`;
      if (now.fileSize > 0 && now.fileOffset + now.fileSize > after.source.size) return `${subject} would be cut short`;
      // The headers of another class have another size, and may spread over the padding after them.
      const isComparable = after.encoding.wordSize <= before.encoding.wordSize;
      if (isComparable && !this.hasSameBytes(old.fileOffset, now.fileOffset, old.fileSize))
        return `${subject} would have other bytes`;
    }
    return undefined;
  }

  private difference({ section: old, keepsAddress, keepsBytes }: ExpectedSection, now: Section): string | undefined {
    if (keepsAddress && !this.isSameAddress(old.address, now.address))
      return `move from ${hex(old.address)} to ${hex(now.address)}`;
    if (old.allocated && !now.allocated) return 'no longer be loaded';
    if (!keepsBytes) return undefined;
    if (!this.isSameAddress(old.size, now.size)) return `have size ${now.size} in place of ${old.size}`;
    // The bytes that a file does not store are zeros.
    const stored = Math.min(old.fileSize, now.fileSize);
    const isSame =
      this.hasSameBytes(old.fileOffset, now.fileOffset, stored) &&
      sameBytes(this.before.source, old.fileOffset + stored, ZEROS, 0, old.fileSize - stored) &&
      sameBytes(this.after.source, now.fileOffset + stored, ZEROS, 0, now.fileSize - stored);
    if (!isSame) return 'have other bytes';
    const isRunnable = this.before.kind !== 'relocatable' && !this.edit.onlyKeepDebug;
    const isUnmapped = isRunnable && isMapped(old, this.oldSegments) && !isMapped(now, this.newSegments);
    return isUnmapped ? 'no longer be mapped at its address' : undefined;
  }

  /** A conversion to a 32-bit format keeps the low half. */
  private isSameAddress(old: bigint, now: bigint): boolean {
    const isNarrowed = this.after.encoding.wordSize < this.before.encoding.wordSize;
    return now === (isNarrowed ? BigInt.asUintN(32, old) : old);
  }

  private hasSameBytes(oldOffset: number, newOffset: number, size: number): boolean {
    const isSame = ({ offset, size }: FileRange): boolean =>
      sameBytes(this.before.source, offset, this.after.source, newOffset + offset - oldOffset, size);
    const range = { offset: oldOffset, size };
    return isSame(range) || rangesOutside(range, (this.holes ??= this.findHoles())).every(isSame);
  }

  /** Returns the ranges of the input that may change, even where a loaded section or segment overlaps them. */
  private findHoles(): FileRange[] {
    const expected = new Set(this.expected.map(({ section }) => section));
    const others = this.before.sections().filter((section) => !expected.has(section));
    return [
      ...layoutRanges(this.before),
      ...others.map(({ fileOffset, fileSize }) => ({ offset: fileOffset, size: fileSize })),
    ];
  }
}

/** Whether a segment puts the section's bytes at the section's address. */
function isMapped({ address, fileOffset, fileSize }: Section, segments: readonly Segment[]): boolean {
  if (fileSize === 0) return false;
  return segments.some((segment) => {
    const start = fileOffset - segment.fileOffset;
    return start >= 0 && start + fileSize <= segment.fileSize && segment.address + BigInt(start) === address;
  });
}
