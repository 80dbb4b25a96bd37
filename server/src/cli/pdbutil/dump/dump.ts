import type { ByteString } from '../../../engine/bytes/byte-string';
import type { ByteSource } from '../../../engine/bytes/source';
import type { ModuleInfo } from '../../../engine/formats/codeview/module-info';
import { readSymbolSections, readTypeSections } from '../../../engine/formats/codeview/object-sections';
import type { SymbolList } from '../../../engine/formats/codeview/symbol-records';
import type { TypeTable } from '../../../engine/formats/codeview/type-table';
import { CoffFile } from '../../../engine/formats/coff/file';
import { coffVariant } from '../../../engine/formats/coff/header';
import type { ModuleDescriptor } from '../../../engine/formats/pdb/dbi';
import { pdbFlavour } from '../../../engine/formats/pdb/detect';
import { PdbFile } from '../../../engine/formats/pdb/file';
import { UsageError } from '../../../engine/arguments/usage-error';
import { wholeNumbers } from '../arguments';
import { fourDigits } from '../format';
import type { Report } from '../report';
import { type DumpOption, type DumpOptions, IMPLIED_BY_ALL } from './options';

/** A module of a PDB, or a `.debug$S` section of an object. */
export interface Unit {
  readonly index: number;
  readonly name: ByteString;
  readonly descriptor?: ModuleDescriptor;
  /** Undefined for a module without debug information. */
  open(): { info(): ModuleInfo; symbols(): readonly SymbolList[] } | undefined;
}

const SYSTEM_MODULE = /^Import:|\.dll$|^\* linker \*$|^f:\\binaries\\intermediate\\vctools|^f:\\dd\\vctools\\crt/i;

/** One file being dumped: a PDB or a COFF object. */
export class Dump {
  readonly pdb: PdbFile | undefined;
  readonly object: CoffFile | undefined;

  constructor(
    source: ByteSource,
    readonly options: DumpOptions,
    readonly report: Report,
  ) {
    if (!pdbFlavour(source) && coffVariant(source)) this.object = new CoffFile(source);
    else this.pdb = new PdbFile(source);
  }

  wants(option: DumpOption): boolean {
    return this.options.flag(option) || (this.options.flag('all') && IMPLIED_BY_ALL.includes(option));
  }

  number(option: DumpOption): number | undefined {
    return wholeNumbers(this.options, option).at(-1);
  }

  /** A section that objects do not have. `print` returns the name of a stream that it needs and cannot find. */
  pdbSection(title: string, indent: number, print: (pdb: PdbFile) => string | void): void {
    this.report.section(title, 0, () => {
      const { pdb, report } = this;
      if (!pdb) return report.line('    Dumping this stream is not valid for object files');
      let missing: string | void = undefined;
      report.indented(indent, () => (missing = print(pdb)));
      if (missing !== undefined) report.line(`    ${missing} stream not present`);
    });
  }

  /** A section with a part for each unit. */
  unitSection(title: string, firstIndent: number, print: (unit: Unit) => void): void {
    this.report.section(title, 0, () => this.eachUnit(firstIndent, print));
  }

  /** LLVM indents only the first. Bad input ends only the unit that has it. */
  eachUnit(firstIndent: number, print: (unit: Unit) => void): void {
    const { report } = this;
    if (this.pdb && !this.pdb.dbi()) return report.line('    DBI stream not present');
    this.chosenUnits().forEach((unit, position) =>
      report.indented(position === 0 ? firstIndent : 0, () => {
        report.line(`Mod ${fourDigits(unit.index)} | \`${unit.name}\`: `);
        report.alone(() => print(unit));
      }),
    );
  }

  types(): TypeTable | undefined {
    return this.pdb ? this.pdb.types()?.table : readTypeSections(this.object!)[0]?.types;
  }

  /** An object and an old PDB keep their IDs among the types. */
  ids(): TypeTable | undefined {
    return this.pdb?.ids()?.table ?? this.types();
  }

  units(): Unit[] {
    const { pdb } = this;
    if (!pdb) {
      return readSymbolSections(this.object!).map(({ section, info, symbols }, index) => ({
        index,
        name: section.name,
        open: () => ({ info: () => info, symbols: () => symbols }),
      }));
    }
    return pdb.modules().map((descriptor) => ({
      index: descriptor.index,
      name: descriptor.name,
      descriptor,
      open() {
        const module = pdb.openModule(descriptor);
        return module && { info: () => module.info(), symbols: () => [module.symbols()] };
      },
    }));
  }

  private chosenUnits(): Unit[] {
    const units = this.units();
    const only = this.number('modi');
    if (only === undefined) return this.wants('jmc') ? units.filter(({ name }) => !SYSTEM_MODULE.test(name)) : units;
    if (only >= units.length) throw new UsageError(`there is no module ${only}, only ${units.length} modules`);
    return [units[only]];
  }
}
