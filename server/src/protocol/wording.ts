// Number formats that the server, the extension and its webviews share.
const UNITS = ['KiB', 'MiB', 'GiB', 'TiB'];

/** Returns text such as `1,024`, many times faster than `toLocaleString`. */
export function grouped(value: number | bigint): string {
  return String(value).replace(/(?<!\.\d*)\B(?=(\d{3})+(?!\d))/g, ',');
}

export function counted(count: number | bigint, noun: string): string {
  return `${grouped(count)} ${noun}${Number(count) === 1 ? '' : 's'}`;
}

/** Returns text such as `1.5 MiB`. */
export function roundedSize(bytes: number | bigint): string {
  const power = Math.min(UNITS.length, Math.floor(Math.log2(Math.max(1, Number(bytes))) / 10));
  return power === 0 ? counted(bytes, 'byte') : `${(Number(bytes) / 1024 ** power).toFixed(1)} ${UNITS[power - 1]}`;
}
