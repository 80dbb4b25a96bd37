import { formatGuid } from '../../../engine/formats/codeview/guid';
import { SubsectionKind } from '../../../engine/formats/codeview/subsections';
import { DbiFlag } from '../../../engine/formats/pdb/dbi';
import { FixedStream } from '../../../engine/formats/pdb/file';
import { PdbFeature } from '../../../engine/formats/pdb/info';
import { streamRoles } from '../../../engine/formats/pdb/stream-roles';
import { STRING_TABLE_SIGNATURE, type StringTable } from '../../../engine/formats/pdb/string-table';
import { hexDigits, right } from '../format';
import type { DumpReport } from '../report';
import type { FileDump } from './dump';

const FEATURE_BITS = new Map<number, number>([
  [PdbFeature.VC110, 0x1],
  [PdbFeature.VC140, 0x1],
  [PdbFeature.MinimalDebugInfo, 0x2],
  [PdbFeature.NoTypeMerge, 0x4],
]);

export function printSummary(dump: FileDump): void {
  const { report } = dump;
  dump.pdbSection('Summary', 2, (pdb) => {
    const { superBlock, streamCount } = pdb.msf;
    report.lines(
      `Block Size: ${superBlock.blockSize}`,
      `Number of blocks: ${superBlock.numBlocks}`,
      `Number of streams: ${streamCount}`,
    );
    const info = pdb.require(pdb.info(), 'info stream');
    const features = info.features.reduce((bits, feature) => bits | FEATURE_BITS.get(feature)!, 0);
    report.lines(
      `Signature: ${info.signature}`,
      `Age: ${info.age}`,
      `GUID: ${formatGuid(info.guid)}`,
      `Features: 0x${hexDigits(features)}`,
    );
    const header = pdb.dbi()?.header;
    report.lines(
      `Has Debug Info: ${header !== undefined}`,
      `Has Types: ${streamCount > FixedStream.Tpi}`,
      `Has IDs: ${pdb.hasIds()}`,
      `Has Globals: ${header !== undefined && header.globalsStream < streamCount}`,
      `Has Publics: ${header !== undefined && header.publicsStream < streamCount}`,
    );
    if (!header) return;
    report.lines(
      `Is incrementally linked: ${(header.flags & DbiFlag.IncrementallyLinked) !== 0}`,
      `Has conflicting types: ${(header.flags & DbiFlag.ConflictingTypes) !== 0}`,
      `Is stripped: ${(header.flags & DbiFlag.Stripped) !== 0}`,
    );
  });
}

export function printStreams(dump: FileDump): void {
  dump.pdbSection('Streams', 2, (pdb) => {
    const { msf } = pdb;
    const roles = streamRoles(pdb);
    const indexWidth = String(msf.streamCount).length;
    const sizeWidth = String(msf.streamSizes.reduce((max, size) => Math.max(max, size), 0)).length;
    msf.streamSizes.forEach((size, index) => {
      const { role, name } = roles.get(index) ?? { role: '???' };
      dump.report.line(
        `Stream ${right(index, indexWidth)} (${right(size, sizeWidth)} bytes): [${role}${name === undefined ? '' : ` "${name}"`}]`,
      );
      if (dump.wants('stream-blocks'))
        dump.report.line(`${' '.repeat(9 + indexWidth)}Blocks: [${msf.streamBlocks(index).join(', ')}]`);
    });
  });
}

export function printNamedStreams(dump: FileDump): void {
  dump.pdbSection('Named Streams', 2, (pdb) => {
    for (const [name, index] of pdb.info()?.namedStreams ?? []) {
      dump.report.lines(name, `  Index: ${index}`, `  Size in bytes: ${pdb.msf.streamSize(index)}`);
    }
  });
}

export function printStringTable(dump: FileDump): void {
  const { report } = dump;
  if (dump.object) {
    return dump.groupSection('String Table', (group) => {
      for (const cursor of group.open()!.info().open(SubsectionKind.DEBUG_S_STRINGTABLE)) {
        while (!cursor.atEnd) {
          const [offset, text] = [cursor.position, cursor.cString()];
          if (text) report.line(`${right(offset, 4)} | ${text}`);
        }
      }
    });
  }
  dump.pdbSection('String Table', 2, (pdb) => {
    const table = pdb.strings();
    if (!table) return report.line('Not present in file');
    if (dump.wants('string-table')) printStrings(report, table);
    if (dump.wants('string-table-details')) printStringDetails(report, table);
  });
}

function printStrings(report: DumpReport, table: StringTable): void {
  if (table.buckets.length === 0) return report.line('Empty');
  const offsets = table.buckets.toSorted();
  const width = String(offsets.at(-1)).length;
  report.line(`${right('ID', width)} | String`);
  for (const offset of offsets) {
    const text = offset > 0 && table.at(offset);
    if (text) report.line(`${right(offset, width)} | '${text}'`);
  }
}

function printStringDetails(report: DumpReport, { bytes, buckets, hashVersion, nameCount }: StringTable): void {
  report.lines(
    '',
    'String Table Header:',
    `  Signature: ${STRING_TABLE_SIGNATURE}`,
    `  Hash Version: ${hashVersion}`,
    `  Name Buffer Size: ${bytes.length}`,
    '  ',
  );
  report.binary('Name Buffer', bytes);
  report.lines('', 'Hash Table:', `  Bucket Count: ${buckets.length}`);
  buckets.forEach((offset, bucket) => report.line(`  Bucket[${bucket}] : ${offset}`));
  report.line(`  Name Count: ${nameCount}`);
}
