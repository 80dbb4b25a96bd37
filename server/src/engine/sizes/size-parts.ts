// Assigns each byte of a file, or of its image in memory, to exactly one part.
import { asByteString, attempt, type ByteString, InputError } from '../bytes';
import type { ObjectFile, Section, SectionKind } from '../formats/object-file';
import { bestSymbolTable, SymbolRanges } from '../symbols/symbol-ranges';

export type SizeMeasure = 'file' | 'memory';

export interface SizePart {
  /** A section's name, or a description in brackets for bytes outside all sections. */
  readonly region: ByteString;
  readonly kind: SectionKind | 'other';
  /** This is undefined for the bytes of the region that belong to no symbol. */
  readonly symbol?: ByteString;
  readonly address?: bigint;
  readonly size: number;
}

interface FileRegion {
  readonly name: ByteString;
  readonly start: number;
  readonly size: number;
  readonly section?: Section;
}

/** A compiler that gives each function a section names it after the section that the linker will put it in. */
const SECTION_FAMILY =
  /^(\.(?:rela?|crel))?(\.(?:text|rodata|data\.rel\.ro|s?data|s?bss|tdata|tbss|gcc_except_table|ARM\.ex(?:idx|tab)))\.|^([^$]+)\$/;
/** A larger gap than the largest page is not there for alignment. */
const MAX_PADDING = 1 << 16;

/** Where sections or symbols overlap, the bytes count for the one that starts first. */
export function sizeParts(file: ObjectFile, measure: SizeMeasure): SizePart[] {
  const table = attempt(() => bestSymbolTable(file));
  const ranges = table instanceof InputError ? undefined : new SymbolRanges(file, table);
  const partsOf = (section: Section, start: number, end: number): SizePart[] =>
    sectionParts(asByteString(regionName(file, section)), section, section.compressed ? undefined : ranges, start, end);
  if (measure === 'memory') {
    return file.sections().flatMap((section) => (section.allocated ? partsOf(section, 0, Number(section.size)) : []));
  }

  const sections = file
    .sections()
    .map((section): FileRegion => ({ name: section.name, start: section.fileOffset, size: section.fileSize, section }));
  const metadata = file
    .metadataRanges()
    .map((range): FileRegion => ({ ...range, name: asByteString(`[${range.name}]`) }));
  const regions = [...sections, ...metadata].filter(({ size }) => size > 0).sort((a, b) => a.start - b.start);
  const parts: SizePart[][] = [];
  let reached = 0;
  const fillTo = (end: number): void => {
    if (end > reached)
      parts.push([{ region: asByteString(gapName(file, reached, end)), kind: 'other', size: end - reached }]);
    reached = Math.max(reached, end);
  };
  for (const { name, start, size, section } of regions) {
    const end = Math.min(start + size, file.source.size);
    if (end <= Math.max(start, reached)) continue;
    fillTo(start);
    parts.push(
      section ? partsOf(section, reached - start, end - start) : [{ region: name, kind: 'other', size: end - reached }],
    );
    reached = end;
  }
  fillTo(file.source.size);
  return parts.flat();
}

function sectionParts(
  region: ByteString,
  section: Section,
  ranges: SymbolRanges | undefined,
  start: number,
  end: number,
): SizePart[] {
  const { kind } = section;
  const parts: SizePart[] = [];
  let [reached, claimed] = [start, 0];
  for (const row of ranges?.rowsIn(section) ?? []) {
    const { table, hasSizes } = ranges!;
    if (hasSizes && table.sizes[row] === 0n) continue;
    const range = ranges!.of(row)!;
    const last = Math.min(range.offset + range.size, end);
    const size = last - Math.max(range.offset, reached);
    if (size <= 0) continue;
    parts.push({ region, kind, symbol: table.name(row), address: table.addresses[row], size });
    [reached, claimed] = [last, claimed + size];
  }
  if (end - start > claimed) parts.push({ region, kind, size: end - start - claimed });
  return parts;
}

function regionName(file: ObjectFile, { name, segment, kind }: Section): string {
  if (segment) return `${segment},${name}`;
  const family = file.kind === 'relocatable' && kind !== 'debug' ? SECTION_FAMILY.exec(name) : undefined;
  return family ? family.slice(1).join('') : name || '[unnamed]';
}

function gapName(file: ObjectFile, start: number, end: number): string {
  if (file.sections().length === 0) return '[outside sections]';
  if (start === 0) return '[headers]';
  const isFill =
    end - start <= MAX_PADDING && file.source.read(start, end - start).every((byte, _, all) => byte === all[0]);
  if (isFill) return '[padding]';
  return file.kind === 'relocatable' && !file.hasRelocationSections ? '[relocations and tables]' : '[outside sections]';
}
