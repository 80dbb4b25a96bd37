import type { ByteSource, ByteString } from '../../../engine/bytes';
import type { ModuleInfo } from '../../../engine/formats/codeview/module-info';
import { readSymbolSections, readTypeSections } from '../../../engine/formats/codeview/object-sections';
import type { SymbolList } from '../../../engine/formats/codeview/symbol-records';
import type { TypeTable } from '../../../engine/formats/codeview/type-table';
import { CoffFile } from '../../../engine/formats/coff/file';
import { coffVariant } from '../../../engine/formats/coff/header';
import type { ModuleDescriptor } from '../../../engine/formats/pdb/dbi';
import { pdbFlavour } from '../../../engine/formats/pdb/detect';
import { PdbFile } from '../../../engine/formats/pdb/file';
import { UsageError } from '../../../engine/arguments/options';
import { wholeNumbers } from '../arguments';
import { fourDigits } from '../format';
import type { DumpReport } from '../report';
import { DUMP_OPTIONS, type DumpOption, type DumpOptions } from './options';

/** A module of a PDB, or a `.debug$S` section of an object. */
export interface SymbolGroup {
  readonly index: number;
  readonly name: ByteString;
  readonly descriptor?: ModuleDescriptor;
  /** Returns undefined for a module without debug information. */
  open(): { info(): ModuleInfo; symbols(): readonly SymbolList[] } | undefined;
}

const SYSTEM_MODULE = /^Import:|\.dll$|^\* linker \*$|^f:\\binaries\\intermediate\\vctools|^f:\\dd\\vctools\\crt/i;

/** One file being dumped: a PDB or a COFF object. */
export class FileDump {
  readonly pdb: PdbFile | undefined;
  readonly object: CoffFile | undefined;

  constructor(
    source: ByteSource,
    readonly options: DumpOptions,
    readonly report: DumpReport,
  ) {
    if (!pdbFlavour(source) && coffVariant(source)) this.object = new CoffFile(source);
    else this.pdb = new PdbFile(source);
  }

  wants(option: DumpOption): boolean {
    return this.options.flag(option) || (this.options.flag('all') && 'isInAll' in DUMP_OPTIONS[option]);
  }

  number(option: DumpOption): number | undefined {
    return wholeNumbers(this.options, option).at(-1);
  }

  /** Prints a section that only PDBs have. `print` returns the name of a stream that it needs and cannot find. */
  pdbSection(title: string, indent: number, print: (pdb: PdbFile) => string | void): void {
    this.report.section(title, 0, () => {
      const { pdb, report } = this;
      if (!pdb) return report.line('    Dumping this stream is not valid for object files');
      const missing = report.indented(indent, () => print(pdb));
      if (missing !== undefined) report.line(`    ${missing} stream not present`);
    });
  }

  /** Prints a section that has a part for each symbol group. */
  groupSection(title: string, print: (group: SymbolGroup) => void): void {
    this.report.section(title, 0, () => this.eachGroup(0, print));
  }

  /** LLVM indents only the first group. Bad input ends only the group that contains it. */
  eachGroup(firstIndent: number, print: (group: SymbolGroup) => void): void {
    const { report } = this;
    if (this.pdb && !this.pdb.dbi()) return report.line('    DBI stream not present');
    this.chosenGroups().forEach((group, position) =>
      report.indented(position === 0 ? firstIndent : 0, () => {
        report.line(`Mod ${fourDigits(group.index)} | \`${group.name}\`: `);
        report.guarded(() => print(group));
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

  groups(): SymbolGroup[] {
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

  private chosenGroups(): SymbolGroup[] {
    const groups = this.groups();
    const only = this.number('modi');
    if (only === undefined) return this.wants('jmc') ? groups.filter(({ name }) => !SYSTEM_MODULE.test(name)) : groups;
    if (only >= groups.length) throw new UsageError(`there is no module ${only}, only ${groups.length} modules`);
    return [groups[only]];
  }
}
