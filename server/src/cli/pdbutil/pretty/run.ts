import { toByteString } from '../../../engine/bytes';
import { formatGuid } from '../../../engine/formats/codeview/guid';
import { DbiFlag } from '../../../engine/formats/pdb/dbi';
import { PdbFile } from '../../../engine/formats/pdb/file';
import { PdbProgram } from '../../../engine/layout/pdb-program';
import { subcommand } from '../../core';
import { inputPaths } from '../arguments';
import { PRETTY, PrettySettings } from './options';
import { label, PrettyPrinter } from './printer';
import { printInjectedSources, printLines } from './sources';
import { SymbolPrinter } from './symbols';
import { TypePrinter } from './types';

export const runPretty = subcommand(PRETTY, (context, options) => {
  const settings = new PrettySettings(options);
  const printer = new PrettyPrinter(context, options.flag('color-output', process.stdout.isTTY === true));
  for (const path of inputPaths(options)) {
    printer.failures.guard(() => new Listing(printer, settings, new PdbFile(context.open(path))).print(path));
  }
  return printer.failures.status;
});

/** Prints one PDB. An error in one section does not stop the other sections. */
class Listing {
  private readonly program: PdbProgram;
  private readonly symbolPrinter: SymbolPrinter;
  private typePrinter: TypePrinter | undefined;

  constructor(
    private readonly printer: PrettyPrinter,
    private readonly settings: PrettySettings,
    private readonly pdb: PdbFile,
  ) {
    this.program = new PdbProgram(pdb);
    this.symbolPrinter = new SymbolPrinter(printer, settings, this.program);
  }

  print(path: string): void {
    const { printer, settings, symbolPrinter, program } = this;
    const { options } = settings;
    printer.line('Summary for ', label(toByteString(path)));
    printer.failures.guard(() => printer.indented(() => this.printSummary()));
    if (options.has('with-name')) {
      printer.section('SYMBOLS & TYPES BY NAME', () =>
        options.values('with-name').forEach((name) => this.printNamed(name)),
      );
    }
    if (settings.wants('compilands') || settings.wants('lines')) {
      this.printModules('COMPILANDS', (module) => {
        if (settings.wants('lines')) printLines(printer, program, module, settings.loadAddress);
      });
    }
    if (settings.categories.length > 0) {
      printer.section('TYPES', () => {
        for (const category of settings.categories) printer.failures.guard(() => this.types()?.printCategory(category));
      });
    }
    if (settings.wants('module-syms')) {
      this.printModules('SYMBOLS', (module) => symbolPrinter.printChosen(symbolPrinter.ofModule(module)));
    }
    if (settings.wants('globals')) printer.section('GLOBALS', () => symbolPrinter.printChosen(symbolPrinter.globals()));
    if (settings.wants('externals')) {
      printer.section('EXTERNALS', () => symbolPrinter.printChosen(symbolPrinter.externals()));
    }
    const withContents = options.flag('injected-source-content');
    if (options.flag('injected-sources') || withContents) {
      printer.section('INJECTED SOURCES', () => printInjectedSources(printer, this.pdb, withContents));
    }
  }

  private printSummary(): void {
    const { printer, pdb } = this;
    printer.line(label('Size'), `: ${pdb.source.size} bytes`);
    const info = pdb.info();
    if (info) printer.line(label('Guid'), `: ${formatGuid(info.guid)}`);
    if (info) printer.line(label('Age'), `: ${info.age}`);
    const flags = pdb.dbi()?.header.flags ?? DbiFlag.Stripped;
    printer.line(
      label('Attributes'),
      ': ',
      flags & DbiFlag.ConflictingTypes ? 'HasCTypes ' : '',
      flags & DbiFlag.Stripped ? '' : 'HasPrivateSymbols ',
    );
  }

  private printModules(title: string, printInside: (module: number) => void): void {
    const { printer, settings } = this;
    printer.section(title, () => {
      for (const module of this.pdb.modules()) {
        if (!settings.compilands(module.name) || settings.hidesAsSystem(module)) continue;
        printer.line(label(module.name));
        printer.failures.guard(() => printer.indented(() => printInside(module.index)));
      }
    });
  }

  private printNamed(text: string): void {
    const { printer, symbolPrinter } = this;
    const name = toByteString(text);
    const types = this.types()?.named(name) ?? [];
    const entries = [...symbolPrinter.globals(), ...symbolPrinter.externals()].filter((entry) => entry.name === name);
    const count = types.length + entries.length;
    printer.line(count > 0 ? `[${count} occurrences] - ` : '[not found] - ', label(name));
    printer.indented(() => {
      for (const type of types) printer.failures.guard(() => this.types()!.print(type));
      symbolPrinter.print(entries);
    });
  }

  private types(): TypePrinter | undefined {
    const types = this.program.types();
    return (this.typePrinter ??= types && new TypePrinter(this.printer, this.settings, types));
  }
}
