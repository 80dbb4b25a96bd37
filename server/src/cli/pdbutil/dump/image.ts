import { type ByteString, nameAt } from '../../../engine/bytes';
import type { SectionHeader } from '../../../engine/formats/coff/sections';
import type { SectionContribution } from '../../../engine/formats/pdb/contributions';
import { DebugStream } from '../../../engine/formats/pdb/dbi';
import type { PdbFile } from '../../../engine/formats/pdb/file';
import { readNewFpo, readOldFpo } from '../../../engine/formats/pdb/fpo';
import { address, bitWords, fourDigits, hexDigits, right, wordsOf, wrapped } from '../format';
import type { DumpReport } from '../report';
import type { FileDump } from './dump';
import { sectionFlagWords } from './section-flags';

const SEGMENT_FLAGS = bitWords(0, 'read,write,execute,32 bit addr,,,,,selector,absolute addr,group');
const FRAME_TYPES = ['FPO', 'Trap', 'TSS', 'Non-FPO'];
const FrameFlag = { HasSeh: 0x1, HasEh: 0x2, IsFunctionStart: 0x4 };

export function printSectionHeaders(dump: FileDump): void {
  const parts = [
    ['Section Headers', DebugStream.SectionHeaders],
    ['Original Section Headers', DebugStream.OriginalSectionHeaders],
  ] as const;
  for (const [title, which] of parts) {
    dump.pdbSection(title, 2, (pdb) => {
      if (!pdb.dbi()) return 'DBI';
      const headers = pdb.sectionHeaders(which);
      if (!headers) return dump.report.line('PDB does not contain the requested image section header type');
      return headers.forEach((header, index) => printSectionHeader(dump.report, header, index + 1));
    });
  }
}

export function printContributions(dump: FileDump): void {
  dump.pdbSection('Section Contributions', 2, (pdb) => {
    const list = pdb.dbi()?.contributions();
    if (!list) return 'DBI';
    const names = sectionNames(pdb);
    const width = names.reduce((max, name) => Math.max(max, name.length), 0);
    for (let row = 0; row < list.count; row++) printContribution(dump.report, list.at(row), names, width);
    return undefined;
  });
}

export function printContribution(
  report: DumpReport,
  entry: SectionContribution,
  names: readonly ByteString[],
  width: number,
): void {
  const { segment, offset, size, module, dataCrc, relocationCrc, coffSection } = entry;
  const label = `[${names[segment - 1] ?? '???'}]`.padEnd(width + 2);
  const fields = `mod = ${module}, ${address(segment, offset)}, size = ${size}, data crc = ${dataCrc}, reloc crc = ${relocationCrc}`;
  const flags = sectionFlagWords(entry.characteristics, 'names');
  if (coffSection === undefined) {
    report.line(`SC${label}  | ${fields}`);
    report.line(' '.repeat(width + 8) + wrapped(flags, ' | ', 3, report.indent + width + 8));
  } else {
    report.line(`SC2[${names[segment - 1] ?? '???'}] | ${fields}, coff section = ${coffSection}`);
    report.line(`      ${wrapped(flags, ' | ', 3, report.indent + 6)}`);
  }
}

export function sectionNames(pdb: PdbFile): ByteString[] {
  return (pdb.sectionHeaders() ?? []).map(({ nameField }) => nameAt(nameField, 0));
}

export function printSectionMap(dump: FileDump): void {
  dump.pdbSection('Section Map', 2, (pdb) => {
    const entries = pdb.dbi()?.sectionMap();
    entries?.forEach(({ flags, overlay, group, frame, name, className, offset, size }, index) =>
      dump.report.lines(
        `Section ${fourDigits(index)} | ovl = ${overlay}, group = ${group}, frame = ${frame}, name = ${name}`,
        `               class = ${className}, offset = ${offset}, size = ${size}`,
        `               flags = ${flags ? wrapped(wordsOf(SEGMENT_FLAGS, flags), ' | ', 4, dump.report.indent + 13) : 'none'}`,
      ),
    );
    return entries ? undefined : 'DBI';
  });
}

export function printFpo(dump: FileDump): void {
  const { report, pdb } = dump;
  if (!pdb) return report.line('    Dumping this stream is not valid for object files');
  if (!pdb.dbi()) return report.line('    DBI stream not present');
  const row = (rva: number, widths: number[], cells: (number | boolean | string)[]): void =>
    report.line([hexDigits(rva, 8), ...cells.map((cell, column) => right(cell, widths[column] ?? 0))].join(' | '));
  dump.pdbSection('Old FPO Data', 0, () => {
    const records = readOldFpo(pdb);
    if (!records) return 'FPO';
    report.line('  RVA    | Code | Locals | Params | Prolog | Saved Regs | Use BP | Has SEH | Frame Type');
    return records.forEach((fpo) => {
      const sizes = [fpo.codeSize, fpo.locals, fpo.parameters, fpo.prologSize, fpo.savedRegisters];
      const cells = [...sizes, fpo.usesBasePointer, fpo.hasSeh, FRAME_TYPES[fpo.frameType]];
      row(fpo.rvaStart, [4, 6, 6, 6, 10, 6, 7, 9], cells);
    });
  });
  dump.pdbSection('New FPO Data', 0, () => {
    const records = readNewFpo(pdb);
    if (!records) return 'New FPO';
    report.line(
      '  RVA    | Code | Locals | Params | Stack | Prolog | Saved Regs | Has SEH | Has C++EH | Start | Program',
    );
    return records.forEach((frame) => {
      const { codeSize, localSize, paramsSize, maxStackSize, prologSize, savedRegsSize } = frame;
      const sizes = [codeSize, localSize, paramsSize, maxStackSize, prologSize, savedRegsSize];
      const flags = Object.values(FrameFlag).map((mask) => (frame.flags & mask) !== 0);
      const program = pdb.require(pdb.strings(), 'string table').at(frame.programOffset);
      row(frame.rvaStart, [4, 6, 6, 5, 6, 10, 7, 9, 5], [...sizes, ...flags, program]);
    });
  });
}

function printSectionHeader(report: DumpReport, header: SectionHeader, number: number): void {
  const fields = {
    'virtual size': header.virtualSize,
    'virtual address': header.virtualAddress,
    'size of raw data': header.sizeOfRawData,
    'file pointer to raw data': header.pointerToRawData,
    'file pointer to relocation table': header.pointerToRelocations,
    'file pointer to line numbers': header.pointerToLinenumbers,
    'number of relocations': header.numberOfRelocations,
    'number of line numbers': header.numberOfLinenumbers,
    flags: header.characteristics,
  };
  report.lines('', `SECTION HEADER #${number}`, `${right(nameAt(header.nameField, 0), 8)} name`);
  for (const [label, value] of Object.entries(fields)) report.line(`${right(hexDigits(value), 8)} ${label}`);
  report.indented(9, () => report.lines(...sectionFlagWords(header.characteristics, 'names')));
}
