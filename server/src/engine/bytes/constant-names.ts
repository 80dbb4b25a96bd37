/** The name of `value` among a specification's constants, or else the number in hexadecimal. */
export function constantName(constants: Readonly<Record<string, number>>, value: number): string {
  return Object.keys(constants).find((name) => constants[name] === value) ?? hex(value);
}

export function hex(value: number | bigint): string {
  return `0x${value.toString(16)}`;
}
