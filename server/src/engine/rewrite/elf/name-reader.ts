import { constants } from 'node:buffer';
import { type ByteString, nameAt } from '../../bytes';

/** For reading most names of a string table. They are slices of one string, which need no copy or call into Node. */
export class NameReader {
  private readonly text: ByteString | undefined;

  constructor(private readonly table: Buffer) {
    this.text = table.length <= constants.MAX_STRING_LENGTH ? table.toString('latin1') : undefined;
  }

  /** Returns undefined for an offset outside the table. */
  at(offset: number): ByteString | undefined {
    const { text, table } = this;
    if (offset >= table.length) return offset === 0 ? '' : undefined;
    if (text === undefined) return nameAt(table, offset);
    const end = text.indexOf('\0', offset);
    return text.slice(offset, end < 0 ? text.length : end);
  }
}
