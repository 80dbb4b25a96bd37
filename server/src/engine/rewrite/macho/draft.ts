import { type ByteString, nameAt } from '../../bytes/byte-string';
import type { ByteSource } from '../../bytes/source';
import { LC } from '../../formats/macho/constants';
import { MachOFile } from '../../formats/macho/file';
import type { LoadCommand } from '../../formats/macho/header';
import { RELOCATION_SIZE } from '../../formats/macho/relocations';
import { isZeroFilled, type SectionHeader } from '../../formats/macho/sections';
import type { SegmentCommand } from '../../formats/macho/segments';
import type { MachOSymbolTable } from '../../formats/macho/symbols';
import { readIndirectSymbols } from './references';

/** A Mach-O file while it is edited. Symbols and sections go by the rows and numbers that they had in the input. */
export interface Draft {
  readonly file: MachOFile;
  /** In order. A segment stands for its own command. */
  readonly commands: (LoadCommand | SegmentDraft)[];
  /** The new number of each section that stays, by its old one. */
  readonly sectionNumbers: Map<number, number>;
  /** Its columns are edited in place. */
  readonly symbols: MachOSymbolTable;
  readonly names: ByteString[];
  /** The symbols that stay, in their new order. */
  rows: number[];
  readonly indirectSymbols: readonly number[];
}

export interface SegmentDraft {
  readonly header: Omit<SegmentCommand, 'sections'>;
  sections: SectionDraft[];
}

export interface SectionDraft {
  /** `segment,section`. */
  readonly fullName: ByteString;
  readonly header: SectionHeader;
  /** Undefined for an added section. */
  readonly number?: number;
  /** Undefined where the file holds none: zero-fill, and the program's sections in a dSYM. */
  contents: ByteSource | undefined;
  relocations: Buffer;
}

export function readDraft(source: ByteSource): Draft {
  const file = new MachOFile(source);
  const segments = file.segmentCommands();
  const sectionNumbers = new Map<number, number>();
  let segmentIndex = 0;
  const commands = file.loadCommands().map((command) => {
    if (command.type !== segmentCommandType(file)) return command;
    const header = segments[segmentIndex++];
    const sections = header.sections.map((section) => {
      const number = sectionNumbers.size + 1;
      sectionNumbers.set(number, number);
      return readSection(file, section, number);
    });
    return { header, sections };
  });
  const symbols = file.symbols();
  const rows = Array.from({ length: symbols.count }, (_, row) => row);
  const names = rows.map((row) => nameAt(symbols.names, symbols.nameStarts[row]));
  return { file, commands, sectionNumbers, symbols, names, rows, indirectSymbols: readIndirectSymbols(file) };
}

export function segmentCommandType({ encoding }: MachOFile): number {
  return encoding.wordSize === 8 ? LC.SEGMENT_64 : LC.SEGMENT;
}

export function segmentsOf({ commands }: Draft): SegmentDraft[] {
  return commands.filter((command) => 'sections' in command);
}

export function sectionsOf(draft: Draft): SectionDraft[] {
  return segmentsOf(draft).flatMap(({ sections }) => sections);
}

function readSection(file: MachOFile, header: SectionHeader, number: number): SectionDraft {
  const { source } = file;
  const fullName = `${header.segment},${header.name}`;
  const size = Number(header.size);
  const isStored = !isZeroFilled(header) && header.offset !== 0;
  const contents = isStored ? source.slice(size && header.offset, size, source.name, `section ${fullName}`) : undefined;
  const relocations = file.cursorOver(header.relocationOffset, header.relocationCount * RELOCATION_SIZE, 'relocations');
  return { fullName, header, number, contents, relocations: relocations.bytes };
}
