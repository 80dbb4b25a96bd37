import { asByteString, type ByteSource, type ByteString, nameAt, toText } from '../../bytes';
import { LC } from '../../formats/macho/constants';
import { MachOFile } from '../../formats/macho/file';
import type { LoadCommand } from '../../formats/macho/header';
import { RELOCATION_SIZE } from '../../formats/macho/relocations';
import { isZeroFilled, type SectionHeader } from '../../formats/macho/sections';
import type { SegmentCommand } from '../../formats/macho/segments';
import type { MachOSymbolTable } from '../../formats/macho/symbols';
import { readIndirectSymbols } from './references';

/** A Mach-O file while it is edited. Symbols and sections are identified by their rows and numbers in the input. */
export interface MachOModel {
  readonly file: MachOFile;
  /** The load commands in order. A segment takes the place of its `LC_SEGMENT` command. */
  readonly commands: (LoadCommand | MachOSegment)[];
  /** Maps the old number of each kept section to its new number. */
  readonly sectionNumbers: Map<number, number>;
  /** Its columns are edited in place. */
  readonly symbols: MachOSymbolTable;
  readonly names: ByteString[];
  /** The rows of the kept symbols, in their new order. */
  rows: number[];
  readonly indirectSymbols: readonly number[];
}

export interface MachOSegment {
  readonly header: Omit<SegmentCommand, 'sections'>;
  sections: MachOSection[];
}

export interface MachOSection {
  /** `segment,section`. */
  readonly fullName: ByteString;
  readonly header: SectionHeader;
  /** Undefined for an added section. */
  readonly number?: number;
  /** Undefined if the file stores no contents, as for zero-fill sections and the program's sections in a dSYM. */
  contents: ByteSource | undefined;
  relocations: Buffer;
}

export function loadMachO(source: ByteSource): MachOModel {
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

export function segmentsOf({ commands }: MachOModel): MachOSegment[] {
  return commands.filter((command) => 'sections' in command);
}

export function sectionsOf(model: MachOModel): MachOSection[] {
  return segmentsOf(model).flatMap(({ sections }) => sections);
}

function readSection(file: MachOFile, header: SectionHeader, number: number): MachOSection {
  const { source } = file;
  const fullName = asByteString(`${header.segment},${header.name}`);
  const size = Number(header.size);
  const isStored = !isZeroFilled(header) && header.offset !== 0;
  const structure = `section ${toText(fullName)}`;
  const contents = isStored ? source.slice(size && header.offset, size, source.name, structure) : undefined;
  const relocations = file.cursorOver(header.relocationOffset, header.relocationCount * RELOCATION_SIZE, 'relocations');
  return { fullName, header, number, contents, relocations: relocations.bytes };
}
