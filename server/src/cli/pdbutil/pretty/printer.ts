import { Failures, type ToolContext } from '../../core';
import { lowerHex } from '../format';

/** A part of a line. Its strings hold one byte per character. */
export type Fragment = string | { readonly text: string; readonly role?: keyof typeof COLOURS } | readonly Fragment[];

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

/** Prints indented lines, in colour if that is wanted. */
export class PrettyPrinter {
  readonly failures: Failures;
  private depth = 0;

  constructor(
    private readonly context: ToolContext,
    private readonly isColoured: boolean,
  ) {
    this.failures = new Failures(context);
  }

  line(...fragments: Fragment[]): void {
    if (fragments.length > 0) this.context.out.spaces(2 * this.depth);
    this.put(fragments);
    this.context.out.print('\n');
  }

  section(title: string, print: () => void): void {
    this.line({ text: `---${title}---`, role: 'heading' });
    this.failures.guard(() => this.indented(print));
  }

  indented(print: () => void, levels = 1): void {
    this.depth += levels;
    try {
      print();
    } finally {
      this.depth -= levels;
    }
  }

  private put(fragment: Fragment): void {
    const { out } = this.context;
    if (typeof fragment === 'string') out.print(fragment);
    else if (!('text' in fragment)) for (const each of fragment) this.put(each);
    else if (this.isColoured && fragment.role) out.print(`\x1b[0;${COLOURS[fragment.role]}m${fragment.text}\x1b[0m`);
    else out.print(fragment.text);
  }
}

export const label = (text: string): Fragment => ({ text, role: 'name' });

/** Formats an RVA as an address in an image that is loaded at `-load-address`. */
export function addressText(rva: number | undefined, loadAddress: bigint): string {
  return rva === undefined ? '<no address>' : lowerHex(loadAddress + BigInt(rva), 8);
}
