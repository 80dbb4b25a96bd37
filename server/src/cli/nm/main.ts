import { attempt, type ByteString, compareBytes, InputError } from '../../engine/bytes';
import type { Archive } from '../../engine/formats/archive/archive';
import { type ArchiveIndex, NO_MEMBER } from '../../engine/formats/archive/symbols';
import { embeddedBitcode } from '../../engine/formats/bitcode/embedded';
import { FILE_TYPE } from '../../engine/formats/macho/constants';
import { MachOFile } from '../../engine/formats/macho/file';
import { readFilesetEntries } from '../../engine/formats/macho/fileset';
import type { ObjectFile } from '../../engine/formats/object-file';
import type { SymbolTable } from '../../engine/formats/symbol-table';
import { firstRowOf, listSymbols, nameOf } from '../../engine/symbols/symbol-listing';
import { SymbolizableModule } from '../../engine/symbolize/module';
import { symbolLines } from '../../engine/symbolize/symbol-lines';
import { defineTool, runCommand, type ToolContext } from '../core';
import { type ObjectOrigin, visitObjects } from '../core/object-inputs';
import { addressWidth, columnsOf, labelOf, linePrefix } from './labels';
import { NM, type NmSettings, settingsOf } from './options';
import { SymbolPrinter } from './symbols';

export const main = defineTool((context) =>
  runCommand(context, NM, (options) => {
    const lister = new Lister(context, settingsOf(options));
    const readsBitcode = !options.flag('no-llvm-bc');
    const readsEmbedded = readsBitcode && !options.flag('dynamic');
    const status = visitObjects(context, options.positionals, {
      archs: options.values('arch'),
      defaultArch: process.arch === 'x64' ? 'x86_64' : process.arch,
      readsBitcode,
      object: (file, origin) => lister.listObject((readsEmbedded && embeddedBitcode(file)) || file, origin),
      archive: (archive, origin) => lister.listIndexes(archive, origin),
    });
    lister.finish();
    return status;
  }),
);

class Lister {
  private readonly exported = new Set<ByteString>();
  private warnedOfSizes = false;

  constructor(
    private readonly context: ToolContext,
    private readonly settings: NmSettings,
  ) {}

  listObject(file: ObjectFile, origin: ObjectOrigin): void {
    const { context, settings } = this;
    const hasWidth = file.format === 'elf' || file.format === 'bitcode';
    if (hasWidth && settings.wordSize && settings.wordSize !== file.encoding.wordSize) return;
    if (file.format === 'macho' && settings.printSize && !origin.slice && !this.warnedOfSizes) {
      context.warn('sizes with --print-size for Mach-O files are always zero.');
      this.warnedOfSizes = true;
    }

    if (!(file instanceof MachOFile && file.header.fileType === FILE_TYPE.FILESET)) return this.listTable(file, origin);
    for (const [position, entry] of readFilesetEntries(file).entries()) {
      context.out.print(`${position > 0 ? '\n' : ''}Symbols for ${entry.name}: \n`);
      this.listTable(entry.file, origin);
    }
  }

  private listTable(file: ObjectFile, origin: ObjectOrigin): void {
    const { context, settings } = this;
    const listing = listSymbols(file, settings.query);
    if (listing.versionProblem) context.warn(`${listing.versionProblem.message}; symbol versions are left out`);
    if (settings.exportList) return listing.rows.forEach((row) => this.exported.add(nameOf(listing.names, row)));
    const prefix = linePrefix(origin, settings);
    if (!settings.printFileName) context.out.text(labelOf(origin));
    const { table } = listing;
    const isEmpty = table.count <= firstRowOf(file, table) && (file.format !== 'macho' || file.symbols().count === 0);
    if (isEmpty && !settings.quiet) context.printError(`${prefix}no symbols\n`);
    if (!settings.printFileName) context.out.text(columnsOf(addressWidth(file, table), origin, settings));
    const suffixOf = settings.printLines && file.format !== 'bitcode' ? this.lineSuffixes(file, table) : undefined;
    new SymbolPrinter(context.out, file, listing, settings).print(settings.printFileName ? prefix : '', suffixOf);
  }

  private lineSuffixes(file: ObjectFile, table: SymbolTable): (row: number) => string {
    const lineOf = symbolLines(new SymbolizableModule(file.source, this.context.files), table);
    return (row) => {
      const place = lineOf(row);
      return place?.file ? `\t${place.file}:${place.line}` : '';
    };
  }

  listIndexes(archive: Archive, origin: ObjectOrigin): void {
    if (!this.settings.printIndex || origin.slice) return;
    this.listIndex('Archive map', archive, archive.index());
    const problem = attempt(() => this.listIndex('Archive EC map', archive, archive.ecIndex()));
    if (problem) this.context.warn(problem.message);
  }

  finish(): void {
    const names = [...this.exported];
    const { order, reverse } = this.settings.query;
    if (order === 'name') names.sort(reverse ? (a, b) => compareBytes(b, a) : compareBytes);
    for (const name of names) this.context.out.print(`${name}\n`);
  }

  private listIndex(title: string, archive: Archive, index: ArchiveIndex | undefined): void {
    if (!index?.names.length) return;
    const { out } = this.context;
    const lost = index.members.indexOf(NO_MEMBER);
    if (lost >= 0) throw new InputError({ file: archive.source.name }, `the index places symbol ${lost} in no member`);
    out.print(`${title}\n`);
    index.names.forEach((name, row) => out.print(`${name} in ${archive.members[index.members[row]].name}\n`));
    out.print('\n');
  }
}
