import { type ByteString, toText } from '../../../engine/bytes';
import { Disassembler, type Instruction } from '../../../engine/disassembly/disassembler';
import type { ReferenceTarget } from '../../../engine/disassembly/targets';
import type { LineRow } from '../../../engine/symbolize/debug-info';
import type { ControlValues } from '../../../protocol/editors';
import { Pacer } from '../../../host/pacer';
import { type TableColumn, type TableModel, tableOf } from '../views/model';
import { RequestFailure } from '../../request-failure';
import { counted, hex, roundedSize } from '../views/wording';
import { showSource } from './source';
import { addressColumn, type ObjectDocument } from './document';
import { storedSymbol, symbolPane } from './symbols';

/** In a stripped file, one symbol can seem to reach over most of the code. */
const MAX_BYTES = 1 << 20;

export async function disassembly(
  document: ObjectDocument,
  options: ControlValues,
  argument: string,
): Promise<TableModel> {
  const { table, row: self, range, contents } = storedSymbol(document, argument);
  const { control, displayName } = document.names.demangleOption(options);
  const bytes = contents.read(0, Math.min(contents.size, MAX_BYTES));
  const start = range.section.address + BigInt(range.offset);
  const disassembler = await Disassembler.open(document.file, document.rangesOf(table));
  const instructions: Instruction[] = [];
  const pacer = new Pacer();
  for (const instruction of disassembler.instructions(range, bytes)) {
    instructions.push(instruction);
    if (pacer.isDue) await pacer.rest();
  }
  const lines = lineStarts(
    start,
    document.module.lineRows({ start, end: start + BigInt(bytes.length) }, document.sectionFor(range)),
  );
  const sourceColumn: TableColumn<Instruction> = {
    title: 'Source',
    type: 'text',
    action: 'source',
    value: ({ address }) => placeLabel(lines.get(address)),
  };

  return tableOf(instructions, {
    noun: 'instruction',
    note: counted(contents.size, 'byte'),
    problems: bytes.length < contents.size ? [`Only the first ${roundedSize(MAX_BYTES)} is decoded.`] : [],
    controls: [control],
    columns: [
      addressColumn('Address', ({ address }) => address),
      {
        title: 'Instruction',
        type: 'code',
        maxWidth: 56,
        value: (each) => `${each.mnemonic.padEnd(7)} ${each.operands}`.trimEnd(),
      },
      {
        title: 'Target',
        type: 'code',
        grows: true,
        action: 'follow',
        value: ({ target }) => target && targetLabel(target, self, displayName),
      },
      ...(lines.size > 0 ? [sourceColumn] : []),
      {
        title: 'Bytes',
        type: 'code',
        value: ({ address, size }) => bytes.toString('hex', Number(address - start), Number(address - start) + size),
      },
    ],
    tone: ({ isData }) => (isData ? 'muted' : undefined),
    links: {
      follow({ target }) {
        if (target?.row === self) {
          const at = instructions.findIndex(({ address }) => address >= start + BigInt(target.distance));
          return { kind: 'row', row: Math.max(0, at) };
        }
        if (target?.row !== undefined) return { kind: 'pane', pane: symbolPane(document, table, target.row) };
        throw new RequestFailure(
          `This file has no symbol that defines ${target ? displayName(target.name) : 'a target here'}.`,
        );
      },
      source: ({ address }) => showSource(document, lines.get(address)),
    },
  });
}

function targetLabel(
  { name, distance, through, row }: ReferenceTarget,
  self: number,
  displayName: (name: ByteString) => string,
): string {
  const offset = distance === 0 ? '' : `${distance > 0 ? '+' : ''}${hex(distance)}`;
  return row === self && distance !== 0 ? offset : `${displayName(name)}${through ? `@${through}` : ''}${offset}`;
}

/** Returns the rows at which the source line changes, keyed by address. */
function lineStarts(start: bigint, rows: readonly LineRow[]): Map<bigint, LineRow> {
  const known = rows.filter(({ line }) => line > 0);
  const firsts = known.filter((row, at) => row.line !== known[at - 1]?.line || row.file !== known[at - 1].file);
  return new Map(firsts.map((row) => [start + BigInt(row.offset), row]));
}

function placeLabel(row: LineRow | undefined): string | undefined {
  return row && `${toText(row.file ?? '').replace(/.*[\\/]/, '')}:${row.line}`;
}
