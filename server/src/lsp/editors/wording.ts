import type { Fact } from '../../protocol/editors';

const UNITS = ['KiB', 'MiB', 'GiB', 'TiB'];

/** `1,024`. It is many times faster than `toLocaleString`. */
export function grouped(value: number | bigint): string {
  return String(value).replace(/(?<!\.\d*)\B(?=(\d{3})+(?!\d))/g, ',');
}

export function hex(value: number | bigint, digits = 0): string {
  return `${value < 0 ? '-' : ''}0x${(value < 0 ? -value : value).toString(16).padStart(digits, '0')}`;
}

export function counted(count: number | bigint, noun: string): string {
  return `${grouped(count)} ${noun}${Number(count) === 1 ? '' : 's'}`;
}

/** `1.5 MiB`. */
export function roundedSize(bytes: number | bigint): string {
  const power = Math.min(UNITS.length, Math.floor(Math.log2(Math.max(1, Number(bytes))) / 10));
  return power === 0 ? counted(bytes, 'byte') : `${(Number(bytes) / 1024 ** power).toFixed(1)} ${UNITS[power - 1]}`;
}

/** The exact size, with a bar for its share of `whole`. */
export function sizeFact(name: string, bytes: number | bigint, whole?: number | bigint): Fact {
  return {
    name,
    value: counted(bytes, 'byte'),
    note: bytes >= 1024 ? roundedSize(bytes) : undefined,
    share: whole ? Number(bytes) / Number(whole) : undefined,
  };
}
