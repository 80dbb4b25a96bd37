import type { ByteString } from '../../../engine/bytes/byte-string';
import type { Token } from '../../../engine/layout/spelling';
import { Failures } from '../../core/failures';
import type { ToolContext } from '../../core/tool';

export type Piece =
  | ByteString
  | Token
  | { readonly text: ByteString; readonly role: 'heading' | 'address' | 'padding' }
  | readonly Piece[];

const COLOURS = {
  heading: '1;31',
  keyword: '1;35',
  type: '1;36',
  name: '36',
  function: '36',
  number: '1;32',
  comment: '32',
  address: '33',
  padding: '1;31',
};

/** Indented lines, in colour if that is wanted. */
export class Printer {
  readonly failures: Failures;
  private depth = 0;

  constructor(
    private readonly context: ToolContext,
    private readonly isColoured: boolean,
  ) {
    this.failures = new Failures(context);
  }

  line(...pieces: Piece[]): void {
    if (pieces.length > 0) this.context.out.spaces(2 * this.depth);
    this.put(pieces);
    this.context.out.print('\n');
  }

  section(title: string, print: () => void): void {
    this.line({ text: `---${title}---`, role: 'heading' });
    this.failures.alone(() => this.indented(print));
  }

  indented(print: () => void, levels = 1): void {
    this.depth += levels;
    try {
      print();
    } finally {
      this.depth -= levels;
    }
  }

  private put(piece: Piece): void {
    const { out } = this.context;
    if (typeof piece === 'string') out.print(piece);
    else if (!('text' in piece)) for (const each of piece) this.put(each);
    else if (this.isColoured && piece.role) out.print(`\x1b[0;${COLOURS[piece.role]}m${piece.text}\x1b[0m`);
    else out.print(piece.text);
  }
}

export const label = (text: ByteString): Token => ({ text, role: 'name' });

export function hex(value: number | bigint, digits: number): string {
  return `0x${value.toString(16).padStart(digits, '0')}`;
}

/** For `-load-address`. */
export function addressText(rva: number | undefined, loadAddress: bigint): string {
  return rva === undefined ? '<no address>' : hex(loadAddress + BigInt(rva), 8);
}
