import { toText } from '../../../engine/bytes';
import { getOrCreate } from '../../../engine/collections/maps';
import type { ObjectFile, Section } from '../../../engine/formats/object-file';
import type { SymbolTable } from '../../../engine/formats/symbol-table';
import { type FirmwareTotals, firmwareTotals } from '../../../engine/sizes/firmware';
import { type SymbolRange, SymbolRanges } from '../../../engine/symbols/symbol-ranges';
import { SymbolizableModule } from '../../../engine/symbolize/module';
import { disk } from '../../../host/disk';
import { orBlank } from '../tables/cells';
import type { TableColumn, EditorContext, CellValue } from '../views/model';
import { SymbolNames } from '../views/names';
import { hex } from '../views/wording';

/** The object file that an editor shows, and what its views share. */
export class ObjectDocument {
  readonly names = new SymbolNames();
  /** This is undefined if the file is not firmware, or is too damaged to tell. */
  readonly firmware: FirmwareTotals | undefined;
  private readonly ranges = new Map<SymbolTable, SymbolRanges>();
  private opened: SymbolizableModule | undefined;

  constructor(
    readonly file: ObjectFile,
    readonly context: EditorContext,
  ) {
    this.firmware = orBlank(() => firmwareTotals(file));
  }

  /** The file's debug info is searched for on first use. */
  get module(): SymbolizableModule {
    return (this.opened ??= new SymbolizableModule(this.context.source, disk));
  }

  /** Returns the section index that the symbolizer needs in an object file, where all sections start at 0. */
  sectionFor({ section }: SymbolRange): number | undefined {
    return this.file.kind === 'relocatable' ? section.index : undefined;
  }

  rangesOf(table: SymbolTable): SymbolRanges {
    return getOrCreate(this.ranges, table, () => new SymbolRanges(this.file, table));
  }
}

export function addressColumn<Item>(title: string, value: (item: Item) => CellValue): TableColumn<Item> {
  return { title, type: 'address', value, format: (address) => hex(address, 8) };
}

export function sectionLabel({ segment, name }: Section): string {
  return segment ? `${toText(segment)},${toText(name)}` : toText(name);
}
