import { attempt, InputError, toByteString } from '../../../engine/bytes';
import type { ModuleInfo } from '../../../engine/formats/codeview/module-info';
import { RECORD_PREFIX_SIZE } from '../../../engine/formats/codeview/records';
import { Sym } from '../../../engine/formats/codeview/symbol-kinds';
import { closesScope, opensScope, type SymbolList } from '../../../engine/formats/codeview/symbol-records';
import { TypeNames, UNKNOWN_TYPE_NAME } from '../../../engine/formats/codeview/type-names';
import type { TypeTable } from '../../../engine/formats/codeview/type-table';
import { GSI_SIGNATURE, GSI_VERSION, type GsiHashTable } from '../../../engine/formats/pdb/symbol-index';
import { address, hexDigits, lowerHex, right } from '../format';
import type { FileDump } from './dump';
import { type NameLookup, SymbolText } from './symbol-text';
import { constantText } from './symbol-words';

type Print = (list: SymbolList, offsets: Iterable<number>) => void;

const NO_MODULE_STREAM = 'The specified stream could not be loaded. Module stream not present';

export function printSymbols(dump: FileDump): void {
  dump.report.section('Symbols', 0, () => {
    const printerFor = printers(dump);
    dump.eachGroup(2, (group) => {
      const module = group.open();
      if (!module) return dump.report.line(`Error loading module stream ${group.index}.  ${NO_MODULE_STREAM}`);
      const print = printerFor(module.info);
      for (const list of module.symbols())
        print(list, dump.pdb && dump.options.has('symbol-offset') ? chosenOffsets(dump, list) : list.offsets());
    });
  });
}

export function printGlobalRecords(dump: FileDump): void {
  dump.pdbSection('GSI Records', 2, (pdb) => {
    const list = pdb.globalRecords();
    if (!list) return 'GSI Common Symbol';
    dump.report.line('Records');
    return printers(dump)()(list, list.offsets());
  });
}

export function printGlobals(dump: FileDump): void {
  const { report } = dump;
  dump.pdbSection('Global Symbols', 2, (pdb) => {
    const globals = pdb.globals();
    if (!globals) return 'Globals';
    if (!dump.options.has('global-name')) return printHash(dump, globals, dump.wants('global-extras'));
    const print = printers(dump)();
    const names = dump.options.values('global-name').map(toByteString);
    return names.forEach((name) => {
      report.line(`  Global Name \`${name}\``);
      const offsets = pdb.findGlobals(name).map(({ offset }) => offset);
      if (offsets.length === 0) report.line('    (no matching records found)');
      else report.indented(2, () => print(pdb.globalRecords()!, offsets));
    });
  });
}

export function printPublics(dump: FileDump): void {
  const { report } = dump;
  dump.pdbSection('Public Symbols', 2, (pdb) => {
    const publics = pdb.publics();
    if (!publics) return 'Publics';
    if (!dump.wants('public-extras')) return printHash(dump, publics.hash(), false);
    const { hashBytes, thunkSegment, thunkOffset } = publics.header;
    report.lines(
      'Publics Header',
      `  sym hash = ${hashBytes}, thunk table addr = ${address(thunkSegment, thunkOffset)}`,
    );
    printHash(dump, publics.hash(), true);
    if (publics.addressMap().length > 0) report.line('Address Map');
    for (const offset of publics.addressMap()) report.line(`  off = ${offset}`);
    const { targets, sections } = publics.thunks();
    if (targets.length > 0) report.line('Thunk Map');
    for (const target of targets) report.line(`  ${lowerHex(target, 8)}`);
    if (sections.length > 0) report.line('Section Offsets');
    return sections.forEach(({ segment, offset }) => report.line(`  ${lowerHex(segment, 4)}:${lowerHex(offset, 8)}`));
  });
}

function printHash(
  dump: FileDump,
  { offsets, referenceCounts, buckets, bucketBytes }: GsiHashTable,
  withTable: boolean,
): void {
  const { report } = dump;
  const pdb = dump.pdb!;
  if (withTable) {
    const sizes = `hr size = ${8 * offsets.length}, num buckets = ${bucketBytes}`;
    report.lines('GSI Header', `  sig = 0x${hexDigits(GSI_SIGNATURE)}, hdr = 0x${hexDigits(GSI_VERSION)}, ${sizes}`);
  }
  report.line('Records');
  if (offsets.length > 0) printers(dump)()(pdb.require(pdb.globalRecords(), 'symbol records'), offsets);
  if (!withTable) return;
  report.line('Hash Entries');
  offsets.forEach((offset, row) => report.line(`  off = ${offset + 1}, refcnt = ${referenceCounts[row]}`));
  report.line('Hash Buckets');
  for (const bucket of buckets) report.line(`  ${lowerHex(bucket, 8)}`);
}

/** Returns a factory of printers that share the names of types. A damaged type loses only its name. */
function printers(dump: FileDump): (module?: () => ModuleInfo) => Print {
  const { report } = dump;
  const namesOf = (open: () => TypeTable | undefined): NameLookup => {
    const names = new TypeNames(report.guarded(open));
    let hasFailed = false;
    return (index) => {
      const name = attempt(() => names.of(index));
      if (typeof name === 'string') return name;
      if (!hasFailed) report.fail(name);
      hasFailed = true;
      return UNKNOWN_TYPE_NAME;
    };
  };
  const [types, ids] = [namesOf(() => dump.types()), namesOf(() => dump.ids())];
  const showsBytes = dump.wants('sym-data');
  return (module) => {
    const text = new SymbolText(types, ids, module);
    return (list, offsets) => {
      const br = `\n${' '.repeat(report.indent + 9)}`;
      for (const offset of offsets) {
        const record = list.at(offset);
        report.line(
          `${right(dump.pdb ? offset : 0, 6)} | ${constantText(Sym, record.kind)} [size = ${list.sizeAt(offset)}]${text.lines(record).join(br)}`,
        );
        if (showsBytes)
          report.indented(9, () => report.binary('bytes', list.bytesAt(offset).subarray(RECORD_PREFIX_SIZE)));
      }
    };
  };
}

/** Returns `--symbol-offset`, and the offsets of as many of its parents and children as were asked for. */
function chosenOffsets(dump: FileDump, list: SymbolList): number[] {
  const target = dump.number('symbol-offset')!;
  const parentDepth = dump.wants('show-parents') ? (dump.number('parent-recurse-depth') ?? Infinity) : 0;
  const childDepth = dump.wants('show-children') ? (dump.number('children-recurse-depth') ?? Infinity) : 0;
  const open: number[] = [];
  const chosen = new Set<number>();
  for (const offset of list.offsets()) {
    const kind = list.kindAt(offset);
    const closed = closesScope(kind) ? open.pop() : undefined;
    const depth = open.length - open.indexOf(target);
    const isChosenChild = open.includes(target) && depth <= childDepth;
    const endsChosenScope = closed !== undefined && chosen.has(closed) && (closed !== target || childDepth > 0);
    if (offset === target)
      [...open.slice(Math.max(0, open.length - parentDepth)), offset].forEach((each) => chosen.add(each));
    else if (closed === undefined ? isChosenChild : endsChosenScope) chosen.add(offset);
    if (opensScope(kind)) open.push(offset);
  }
  if (!chosen.has(target)) throw new InputError(list.placeOf(target), 'no symbol record starts at the given offset');
  return [...chosen];
}
