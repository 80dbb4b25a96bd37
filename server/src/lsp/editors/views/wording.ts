import type { SizeTotals } from '../../../engine/sizes/sizes';
import type { Fact } from '../../../protocol/editors';
import { counted, grouped, roundedSize } from '../../../protocol/wording';

export { counted, grouped, roundedSize };

export function hex(value: number | bigint, digits = 0): string {
  return `${value < 0 ? '-' : ''}0x${(value < 0 ? -value : value).toString(16).padStart(digits, '0')}`;
}

/** Returns a fact with the exact size, and a bar for its share of `whole`. */
export function sizeFact(name: string, bytes: number | bigint, whole?: number | bigint): Fact {
  return {
    name,
    value: counted(bytes, 'byte'),
    note: bytes >= 1024 ? roundedSize(bytes) : undefined,
    share: whole ? Number(bytes) / Number(whole) : undefined,
  };
}

export function totalFacts({ text, data, bss }: SizeTotals): Fact[] {
  return Object.entries({ text, data, bss }).map(([name, size]) => sizeFact(name, size, text + data + bss));
}
