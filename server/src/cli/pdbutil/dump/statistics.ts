import { SUBSECTION_HEADER_SIZE, SubsectionKind } from '../../../engine/formats/codeview/subsections';
import { Sym } from '../../../engine/formats/codeview/symbol-kinds';
import type { SymbolList } from '../../../engine/formats/codeview/symbol-records';
import { grouped } from '../../../protocol/wording';
import { fixed } from '../../core/numbers';
import { right } from '../format';
import type { DumpReport } from '../report';
import type { FileDump } from './dump';
import { constantText } from './symbol-words';
import { leafText } from './type-text';

interface Stat {
  count: number;
  size: number;
}

type RowFormat = (label: string, stat: Stat) => string;

/** MSVC puts its own types in this namespace, in every program. */
const COMPILER_NAMESPACE = '__vc_attributes';
const SLOTS = 64;
const RULE = '-'.repeat(74);

class StatCollection {
  readonly total: Stat = { count: 0, size: 0 };
  private readonly sums = new Map<string, Stat & { slot: number }>();
  private readonly slots = new Set<number>();

  constructor(private readonly parent?: StatCollection) {}

  add(label: string, size: number, kind?: number): void {
    if (!this.sums.has(label)) this.sums.set(label, { count: 0, size: 0, slot: this.claimSlot(kind) });
    for (const sum of [this.total, this.sums.get(label)!]) {
      sum.count++;
      sum.size += size;
    }
    this.parent?.add(label, size, kind);
  }

  /** Returns the rows by decreasing size. */
  rows(): [label: string, Stat][] {
    return [...this.sums].sort(([, a], [, b]) => b.size - a.size || a.slot - b.slot);
  }

  /** LLVM prints kinds of equal size in the order of its hash table, so this finds the slot that each has there. */
  private claimSlot(kind: number | undefined): number {
    if (kind === undefined || this.slots.size === SLOTS) return SLOTS;
    let slot = (kind * 37) % SLOTS;
    for (let step = 1; this.slots.has(slot); step++) slot = (slot + step) % SLOTS;
    this.slots.add(slot);
    return slot;
  }
}

export function printSymbolStatistics(dump: FileDump): void {
  const { report } = dump;
  const [allSymbols, allChunks] = [new StatCollection(), new StatCollection()];
  dump.groupSection('Module Stats', (group) => {
    const module = group.open();
    const digits = String(dump.pdb?.modules().length).length;
    if (!module) return report.line(`  Mod ${right(group.index, digits)} (debug info not present): [${group.name}]`);
    const [symbols, chunks] = [new StatCollection(allSymbols), new StatCollection(allChunks)];
    for (const list of module.symbols()) {
      for (const offset of list.offsets())
        symbols.add(constantText(Sym, list.kindAt(offset)), list.sizeAt(offset), list.kindAt(offset));
    }
    for (const { kind, size } of module.info().subsections)
      chunks.add(constantText(SubsectionKind, kind), SUBSECTION_HEADER_SIZE + size, kind);
    if (!group.descriptor) return;
    const { stream } = group.descriptor;
    report.line(`  Stream ${stream}, ${dump.pdb!.msf.streamSize(stream)} bytes`);
    report.indented(2, () => printModuleStats(report, symbols, chunks));
  });
  if (allSymbols.total.count === 0) return;
  report.line('  Summary |');
  report.indented(4, () => printModuleStats(report, allSymbols, allChunks));
}

export function printTypeStatistics(dump: FileDump): void {
  dump.report.section('Type Record Stats', 0, () => {
    const table = dump.wants('type-stats') ? dump.types() : dump.ids();
    const stats = new StatCollection();
    if (table)
      for (let index = table.first; index < table.end; index++)
        stats.add(leafText(table.kind(index)), table.size(index), table.kind(index));
    const row: RowFormat = (label, { count, size }) =>
      `${right(label, 18)}: ${right(count, 7)} entries (${right(grouped(size), 12)} bytes, ${right(fixed(count && size / count, 2), 7)} avg)`;
    printStats(dump.report, 'Types', stats, row);
  });
}

export function printUdtStatistics(dump: FileDump): void {
  const { report, pdb } = dump;
  report.section('S_UDT Record Stats', 4, () => {
    if (pdb && !pdb.globals()) return report.line('Globals stream not present');
    const types = dump.types();
    const [records, targets, namespaces] = [new StatCollection(), new StatCollection(), new StatCollection()];
    const count = (list: SymbolList, offsets: Iterable<number>): void => {
      for (const offset of offsets) {
        const record = list.kindAt(offset) === Sym.S_UDT ? list.at(offset) : undefined;
        if (record?.form !== 'UDTSym') continue;
        records.add('', list.sizeAt(offset));
        const size = types?.has(record.type) ? types.size(record.type) : 0;
        if (types?.has(record.type)) targets.add(leafText(types.kind(record.type)), size, types.kind(record.type));
        else targets.add(record.type === 0 ? '<none type>' : '<simple type>', 0, Number(record.type > 0));
        const scope = record.name.indexOf('::');
        if (scope >= 0 && !record.name.startsWith(COMPILER_NAMESPACE))
          namespaces.add(`namespace '${record.name.slice(0, scope)}'`, size);
      }
    };
    const globals = pdb?.globalRecords();
    if (globals) count(globals, pdb!.globals()!.offsets);
    if (!pdb) for (const list of dump.groups().flatMap((group) => group.open()!.symbols())) count(list, list.offsets());
    printUdtTable(report, targets.rows(), records.total, namespaces.rows());
  });
}

function printUdtTable(report: DumpReport, targets: [string, Stat][], total: Stat, namespaces: [string, Stat][]): void {
  const labels = [...targets.map(([label]) => label), ...namespaces.map(([label]) => ` ${label}`)];
  const labelWidth = labels.reduce((max, label) => Math.max(max, label.length), 'Total (S_UDT)'.length);
  const countWidth = Math.max('Count'.length, grouped(total.count).length);
  const sizeWidth = Math.max('Size'.length, grouped(total.size).length);
  const cells = (label: string, count: string, size: string): string =>
    `${right(label, labelWidth)} | ${right(count, countWidth)}  ${right(size, sizeWidth)}`;
  const row = ([label, { count, size }]: [string, Stat]): string => cells(label, grouped(count), grouped(size));
  const rule = '-'.repeat(labelWidth + countWidth + sizeWidth + 6);
  report.lines('', cells('Record Kind', 'Count', 'Size'), rule, ...targets.map(row), rule);
  report.lines(row(['Total (S_UDT)', total]), rule);
  for (const each of namespaces) report.line(row(each));
}

function printModuleStats(report: DumpReport, symbols: StatCollection, chunks: StatCollection): void {
  const row: RowFormat = (label, { count, size }) =>
    `${right(label, 42)}: ${right(count, 7)} entries (${right(grouped(size), 12)} bytes)`;
  printStats(report, 'Symbols', symbols, row);
  printStats(report, 'Chunks', chunks, row);
}

function printStats(report: DumpReport, title: string, stats: StatCollection, row: RowFormat): void {
  report.lines('', `  ${title}`, row('Total', stats.total), `  ${RULE}`, ...stats.rows().map((each) => row(...each)));
}
