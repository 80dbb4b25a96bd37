import type { IndexSpace } from '../../../engine/formats/codeview/fields';
import { readTypeSections } from '../../../engine/formats/codeview/object-sections';
import { simpleTypeName } from '../../../engine/formats/codeview/simple-types';
import { TypeNames } from '../../../engine/formats/codeview/type-names';
import { ClassOption, FIRST_TYPE_INDEX } from '../../../engine/formats/codeview/type-constants';
import { type TagRecord, type TypeRecord, splitMembers } from '../../../engine/formats/codeview/type-records';
import type { TypeTable } from '../../../engine/formats/codeview/type-table';
import { hashTypeRecord } from '../../../engine/formats/pdb/hashes';
import { reachableTypes } from '../../../engine/formats/pdb/reachable-types';
import type { Tpi } from '../../../engine/formats/pdb/tpi';
import { grouped } from '../../../protocol/wording';
import { fixed } from '../../core/numbers';
import { wholeNumbers } from '../arguments';
import { hexDigits, right, typeIndex } from '../format';
import type { FileDump } from './dump';
import { indexWidth, leafText, TypeText } from './type-text';

export function printTypes(dump: FileDump): void {
  if (!dump.object) return dump.pdbSection('Types (TPI Stream)', 2, (pdb) => printStream(dump, pdb.types(), 'type'));
  dump.report.guarded(() => {
    for (const { section, types } of readTypeSections(dump.object!)) {
      dump.report.section(`${section.name.endsWith('P') ? 'Precompiled ' : ''}Types (${section.name})`, 0, () => {
        // LLVM counts an object's records only as it prints them.
        if (dump.options.has('type-index')) return new TypePrinter(dump, types, 'type').printChosen();
        dump.report.line('Showing 0 records');
        new TypePrinter(dump, types, 'type').printAll();
      });
    }
  });
}

export function printIds(dump: FileDump): void {
  if (dump.pdb) dump.pdbSection('Types (IPI Stream)', 2, (pdb) => printStream(dump, pdb.ids(), 'id'));
}

export function printTypeReferences(dump: FileDump): void {
  dump.pdbSection('Type Reference Statistics', 2, (pdb) => {
    const types = pdb.types();
    if (!types) return 'TPI';
    const reached = [...reachableTypes(pdb)];
    const share = (part: number, whole: number): string =>
      `${grouped(part)} / ${grouped(whole)} ${fixed(whole && (100 * part) / whole, 2)}%`;
    const bytes = reached.reduce((sum, index) => sum + types.table.size(index), 0);
    return dump.report.lines(
      `Records referenced: ${share(reached.length, types.table.count)}`,
      `Bytes referenced: ${share(bytes, types.header.recordBytes)}`,
    );
  });
}

function printStream(dump: FileDump, tpi: Tpi | undefined, space: IndexSpace): string | void {
  if (!tpi) return space === 'type' ? 'TPI' : 'IPI';
  const { report } = dump;
  if (dump.options.has(`${space}-index`)) new TypePrinter(dump, tpi.table, space, tpi).printChosen();
  else if (dump.wants(`${space}s`)) {
    const printer = new TypePrinter(dump, tpi.table, space, tpi);
    report.line(`Showing ${grouped(tpi.table.count)} records`);
    printer.printAll();
  }
  if (!dump.wants(`${space}-extras`)) return;
  const { version, hashStream, auxiliaryHashStream, hashKeySize, bucketCount } = tpi.header;
  report.lines(
    '',
    `Header Version: ${version}`,
    `Hash Stream Index: ${hashStream}`,
    `Aux Hash Stream Index: ${auxiliaryHashStream}`,
  );
  report.lines(`Hash Key Size: ${hashKeySize}`, `Num Hash Buckets: ${bucketCount}`, 'Type Index Offsets:');
  for (const { index, offset } of tpi.indexOffsets()) report.line(`  TI: ${typeIndex(index)}, Offset: ${offset}`);
  const strings = dump.pdb!.strings();
  if (!strings) return;
  report.lines('', 'Hash Adjusters:');
  for (const [name, index] of tpi.hashAdjusters()) report.line(`  \`${strings.at(name)}\` -> ${typeIndex(index)}`);
}

class TypePrinter {
  private readonly text: TypeText;
  private readonly width: number;
  private readonly showsBytes: boolean;
  private readonly showsHashes: boolean;
  private readonly reached: Set<number> | undefined;
  private readonly hashes: Uint32Array;

  constructor(
    private readonly dump: FileDump,
    private readonly table: TypeTable,
    private readonly space: IndexSpace,
    private readonly tpi?: Tpi,
  ) {
    this.hashes = dump.report.guarded(() => tpi?.hashes()) ?? new Uint32Array();
    const resolves = this.hashes.length > 0 && !dump.wants('dont-resolve-forward-refs');
    this.width = indexWidth(tpi ? table.end : table.first);
    const br = `\n${' '.repeat(dump.report.indent + this.width + 3)}`;
    this.text = new TypeText(new TypeNames(table), br, (record, index) =>
      resolves ? this.resolve(record, index) : '',
    );
    this.showsBytes = dump.wants(`${space}-data`);
    this.showsHashes = tpi !== undefined && dump.wants(`${space}-extras`);
    this.reached = dump.pdb && space === 'type' && dump.wants('type-ref-stats') ? reachableTypes(dump.pdb) : undefined;
  }

  printAll(): void {
    for (let index = this.table.first; index < this.table.end; index++) this.print(index);
  }

  printChosen(): void {
    const { dump, table } = this;
    const chosen = wholeNumbers(dump.options, `${this.space}-index`);
    const shown = dump.wants('dependents') ? this.withDependents(chosen) : chosen;
    const count = `Showing ${grouped(chosen.length)} records`;
    dump.report.line(
      shown === chosen ? `${count}.` : `${count} and their dependents (${grouped(shown.length)} records total)`,
    );
    for (const index of shown) {
      if (table.has(index)) this.print(index);
      else if (index < FIRST_TYPE_INDEX)
        dump.report.line(`${right(typeIndex(index), this.width)} | ${simpleTypeName(index)}`);
      else dump.report.line(`Type ${typeIndex(index)} doesn't exist in TPI stream`);
    }
  }

  private print(index: number): void {
    const record = this.table.record(index);
    const hash = this.showsHashes ? this.hashText(record, index) : '';
    const use = this.reached ? (this.reached.has(index) ? ', referenced' : ', unreferenced') : '';
    const head = `${typeIndex(index).padStart(this.width)} | ${leafText(record.kind)} [size = ${this.table.size(index)}${hash}${use}]`;
    if (this.showsBytes) this.printWithBytes(head, record, index);
    else this.dump.report.line(head + this.text.record(record, index));
  }

  private printWithBytes(head: string, record: TypeRecord, index: number): void {
    const { report } = this.dump;
    const bytes = this.table.bytes(index);
    report.line(record.form === 'FieldList' ? head : head + this.text.record(record, index));
    report.indented(this.width + 3, () => {
      const members = record.form === 'FieldList' ? splitMembers(bytes, this.table.placeOf(index)) : [];
      for (const { member, fields } of members) {
        report.append(this.text.member(member));
        report.indented(2, () => report.binary('Bytes', fields));
      }
      report.binary('Bytes', bytes);
    });
  }

  private hashText(record: TypeRecord, index: number): string {
    if (this.hashes.length === 0) return ', hash = (not present)';
    const stored = this.hashes[index - this.table.first];
    const computed = hashTypeRecord(record, this.table.bytes(index)) % this.tpi!.header.bucketCount;
    return `, hash = 0x${hexDigits(stored)}${stored === computed ? '' : `, our hash = 0x${hexDigits(computed)}`}`;
  }

  /** Resolves a forward reference as LLVM does: only through the hash, and only to a record of the same kind. */
  private resolve({ kind, options, name, uniqueName }: TagRecord, index: number): string {
    const isUnique = options & ClassOption.HasUniqueName;
    const matches = (other: TagRecord): boolean =>
      other.kind === kind && (isUnique ? other.uniqueName === uniqueName : other.name === name);
    const found = this.tpi!.search(options & ClassOption.Scoped ? uniqueName : name, matches) ?? index;
    return ` (${found === index ? '=' : found < index ? '<-' : '->'} ${typeIndex(found)})`;
  }

  private withDependents(chosen: readonly number[]): number[] {
    const { table } = this;
    const found = new Set(chosen.filter((index) => index >= table.first));
    for (const index of found) {
      if (!table.has(index)) continue;
      for (const { position, space } of table.references(index)) {
        const target = table.bytes(index).readUInt32LE(position);
        if ((space === this.space || !this.tpi) && table.has(target)) found.add(target);
      }
    }
    return [...found].sort((a, b) => a - b);
  }
}
