import type { CancellationToken } from 'vscode-languageserver';
import { disk } from '../../../host/disk';
import { Pacer } from '../../../host/pacer';
import { cellText, visible } from './cells';
import type { TableColumn, TableModel } from '../views/model';
import { RequestFailure, yieldOrCancel } from '../../request-failure';

const MAX_COPY_LENGTH = 1 << 26;
const CHUNK_LENGTH = 1 << 20;
/** Without it, Excel reads the file in the system's old code page. */
const BYTE_ORDER_MARK = '\ufeff';
/** A spreadsheet evaluates a cell that starts like this as a formula. */
const FORMULA = /^(\s*[=+\-@]|[\t\r\n])/;

/** Returns the rows as they are shown but not truncated, with a tab between cells. */
export async function copiedText(
  table: TableModel,
  rows: readonly number[],
  token: CancellationToken,
): Promise<string> {
  const lines: string[] = [];
  const pacer = new Pacer();
  let length = 0;
  for (const row of rows) {
    const line = table.columns.map((column) => visible(cellText(column, column.value(row)))).join('\t');
    lines.push(line);
    length += line.length;
    if (length > MAX_COPY_LENGTH)
      throw new RequestFailure('These rows are too much for the clipboard. Export them as CSV.');
    if (pacer.isDue) await yieldOrCancel(pacer, token);
  }
  return lines.join('\n');
}

export async function writeCsv(
  { columns }: TableModel,
  rows: readonly number[],
  destination: string,
  token: CancellationToken,
): Promise<void> {
  const chunks: Buffer[] = [];
  const pacer = new Pacer();
  let text = `${BYTE_ORDER_MARK}${columns.map(({ title }) => csvText(title)).join()}\r\n`;
  for (const row of rows) {
    text += `${columns.map((column) => csvCell(column, row)).join()}\r\n`;
    if (text.length < CHUNK_LENGTH) continue;
    chunks.push(Buffer.from(text));
    text = '';
    await yieldOrCancel(pacer, token);
  }
  disk.write(destination, (sink) => [...chunks, Buffer.from(text)].forEach((chunk) => sink.write(chunk)));
}

function csvCell(column: TableColumn, row: number): string {
  const value = column.value(row);
  const isNumber = column.type === 'number' && typeof value !== 'string';
  return isNumber ? String(value ?? '') : csvText(cellText(column, value));
}

function csvText(text: string): string {
  const inert = FORMULA.test(text) ? `'${text}` : text;
  // Some spreadsheets also split at a semicolon or a tab.
  return /[",;\t\r\n]/.test(inert) ? `"${inert.replaceAll('"', '""')}"` : inert;
}
