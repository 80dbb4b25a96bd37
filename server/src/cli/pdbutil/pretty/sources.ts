import { constantName, toText } from '../../../engine/bytes';
import { append } from '../../../engine/collections/maps';
import { isSourceLine } from '../../../engine/formats/codeview/lines';
import { ChecksumKind } from '../../../engine/formats/codeview/subsections';
import type { PdbFile } from '../../../engine/formats/pdb/file';
import { readInjectedSources, SourceCompression } from '../../../engine/formats/pdb/injected-sources';
import type { PdbProgram } from '../../../engine/layout/pdb-program';
import { number } from '../../../engine/layout/spelling';
import { hexRows } from '../format';
import { addressText, label, type Fragment, type PrettyPrinter } from './printer';

export function printLines(printer: PrettyPrinter, program: PdbProgram, module: number, loadAddress: bigint): void {
  const info = program.module(module)?.info();
  if (!info) return;
  const byFile = new Map<number, Fragment[]>([...info.checksums().keys()].map((file) => [file, []]));
  for (const { segment, offset, codeSize, blocks } of info.lineTables()) {
    const entries = blocks
      .flatMap(({ file, lines, columns }) => lines.map((entry, at) => ({ ...entry, file, column: columns[at]?.start })))
      .sort((a, b) => a.offset - b.offset);
    entries.forEach(({ file, line, column, offset: start }, at) => {
      if (!isSourceLine(line)) return;
      const size = (entries[at + 1]?.offset ?? codeSize) - start;
      const rva = program.rvaOf({ segment, offset: offset + start });
      const last = size > 0 && rva !== undefined ? ` - ${addressText(rva + size - 1, loadAddress)}` : '';
      const range = { text: `[${addressText(rva, loadAddress)}${last}]`, role: 'address' } as const;
      const place = ['Line ', number(line), column ? [', Column: ', number(column)] : []];
      append(byFile, file, [place, ', Address: ', range, ` (${size} bytes)`]);
    });
  }
  for (const [file, lines] of byFile) {
    const { kind, checksum } = info.checksum(file);
    const digest = `${constantName(ChecksumKind, kind)}: ${checksum.toString('hex').toUpperCase()}`;
    printer.line(label(info.fileName(file)), ` (${kind === ChecksumKind.None ? 'no checksum' : digest})`);
    printer.indented(() => lines.forEach((line) => printer.line(line)));
  }
}

export function printInjectedSources(printer: PrettyPrinter, pdb: PdbFile, withContents: boolean): void {
  const sources = readInjectedSources(pdb);
  if (sources.length === 0) printer.line('There are no injected sources.');
  for (const { name, objectName, virtualName, size, crc, compression, contents } of sources) {
    const method = constantName(SourceCompression, compression);
    printer.line(
      label(name || '<null>'),
      ` (${size} bytes): obj=${objectName || '<null>'}, vname=${virtualName || '<null>'}, crc=${crc}, compression=${method}`,
    );
    if (!withContents) continue;
    const bytes = printer.failures.guard(() => pdb.require(contents, `stream for ${toText(name)}`).head(size));
    if (!bytes) continue;
    const isText = compression === SourceCompression.None;
    const lines = isText ? [bytes.toString('latin1')] : ['Compressed data (', ...hexRows(bytes, 0), ')'];
    printer.indented(() => lines.forEach((line) => printer.line(line)), -1);
  }
}
