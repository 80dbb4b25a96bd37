// A codec defines both how a kind of value is printed as YAML and how it is read back.
import { asByteString, type ByteString, toText } from '../../../engine/bytes';
import { type ConstantTable, nameIn } from '../../../engine/formats/codeview/fields';
import { formatGuid, parseGuid } from '../../../engine/formats/codeview/guid';
import { narrow } from '../../../engine/formats/codeview/numeric';
import { type YamlEmitter, quoted } from './emitter';
import type { YamlNode } from './node';

export interface YamlCodec<T> {
  emit(out: YamlEmitter, value: T): void;
  parse(node: YamlNode): T;
}

export interface ScalarCodec<T> extends YamlCodec<T> {
  format(value: T): string;
}

export interface MappingKey<T> {
  readonly key: string;
  readonly codec: YamlCodec<NonNullable<T>>;
  /** Computes the value of a missing key from the earlier values. A key without a fallback is required. */
  readonly fallback?: (earlier: Record<string, unknown>) => T;
  /** Whether even the minimal form prints the fallback. */
  readonly isAlwaysPrinted?: boolean;
}

export type MappingKeys<T> = { readonly [Name in keyof T]-?: MappingKey<T[Name]> };

/** A decimal this short is exact as a number. */
const SHORT_DECIMAL = /^(?:0|[1-9]\d{0,14})$/;

export const u16 = integer(0n, 2n ** 16n - 1n);
export const u32 = integer(0n, 2n ** 32n - 1n);
export const u64 = integer(0n, 2n ** 64n - 1n);

export const string = scalar<ByteString>(
  quoted,
  (text) => (text.includes('\0') ? undefined : text),
  'text without a NUL',
);
export const boolean = scalar<boolean>(
  String,
  (text) => (/^(true|false)$/i.test(text) ? /^t/i.test(text) : undefined),
  'true or false',
);
export const guid = scalar<Buffer>((value) => `'${formatGuid(value)}'`, parseGuid, 'a GUID in braces');

export function bytes(format: (digits: ByteString) => string): ScalarCodec<Buffer> {
  const parse = (text: string): Buffer | undefined =>
    text.length % 2 === 0 && !/[^\da-f]/i.test(text) ? Buffer.from(text, 'hex') : undefined;
  return scalar(
    (value) => format(asByteString(value.toString('hex').toUpperCase())),
    parse,
    'pairs of hexadecimal digits',
  );
}

/** A value beyond 2^53 is parsed as a `bigint`, which can happen only in fields that are so wide. */
export function integer(min: bigint, max: bigint): ScalarCodec<number> {
  return scalar(String, (text) => parseInteger(text, min, max), `a whole number from ${min} to ${max}`);
}

/** An enumeration. A value without a name is printed as a number. */
export function choice(
  names: ConstantTable | (() => ConstantTable),
  max = 0xffffffffn,
  unnamed: (value: number) => string = String,
): ScalarCodec<number> {
  const current = (): ConstantTable => (typeof names === 'function' ? names() : names);
  const parse = (text: string): number | undefined =>
    Object.hasOwn(current(), text) ? current()[text] : parseInteger(text, 0n, max);
  return scalar((value) => nameIn(current(), value) ?? unnamed(value), parse, 'a known name');
}

export function flags(names: ConstantTable, max = 0xffffffffn, unprinted?: string): YamlCodec<number> {
  const printed = Object.entries(names).filter(([name]) => name !== unprinted);
  const flag = choice(names, max);
  return {
    emit: (out, value) =>
      out.scalar(`[ ${printed.flatMap(([name, mask]) => ((value & mask) === mask ? name : [])).join(', ')} ]`),
    parse: (node) => [...node.items()].reduce((value, item) => (value | flag.parse(item)) >>> 0, 0),
  };
}

/** A list in flow style, such as `[ 1, 2 ]`. */
export function flowList<T>(item: ScalarCodec<T>): YamlCodec<readonly T[]> {
  return {
    emit: (out, values) => out.flow(Array.from(values, item.format)),
    parse: (node) => Array.from(node.items(), item.parse),
  };
}

/** A list in block style, with one item on each line. */
export function list<T>(item: YamlCodec<T>): YamlCodec<readonly T[]> {
  return { emit: stream(item).emit, parse: (node) => Array.from(node.items(), item.parse) };
}

/** A list that is parsed as it is iterated. It can be iterated only once. */
export function stream<T>(item: YamlCodec<T>): YamlCodec<Iterable<T>> {
  return {
    emit(out, values) {
      let isEmpty = true;
      for (const value of values) {
        isEmpty = false;
        out.item(() => item.emit(out, value));
      }
      if (isEmpty) out.scalar('[]');
    },
    *parse(node) {
      for (const each of node.items()) yield item.parse(each);
    },
  };
}

export function mapping<T>(entries: MappingKeys<T>): YamlCodec<T> {
  const rows = Object.entries(entries as Record<string, MappingKey<unknown>>);
  return {
    emit(out, whole) {
      const values = whole as Record<string, unknown>;
      let isEmpty = true;
      for (const [name, { key, codec, fallback, isAlwaysPrinted }] of rows) {
        const value = values[name];
        if (value === undefined || value === null) continue;
        if (fallback && !isAlwaysPrinted && isDefault(value, fallback(values), out.isMinimal)) continue;
        isEmpty = false;
        out.entry(key, () => codec.emit(out, value));
      }
      if (isEmpty) out.scalar('{}');
    },
    parse(node) {
      const given = node.entries();
      const values: Record<string, unknown> = {};
      let known = 0;
      for (const [name, { key, codec, fallback }] of rows) {
        const value = given.get(key);
        if (!value && !fallback) throw node.error(`the key '${key}' is missing`);
        values[name] = value ? codec.parse(value) : fallback!(values);
        if (value) known++;
      }
      if (known < given.size) {
        const [key, value] = [...given].find(([each]) => !rows.some(([, entry]) => entry.key === each))!;
        throw value.error(`unknown key '${toText(asByteString(key))}'`);
      }
      return values as T;
    },
  };
}

export function required<T>(key: string, codec: YamlCodec<NonNullable<T>>): MappingKey<T> {
  return { key, codec };
}

export function optional<T>(key: string, codec: YamlCodec<NonNullable<T>>, fallback: NoInfer<T>): MappingKey<T> {
  return { key, codec, fallback: () => fallback };
}

export function omissible<T>(key: string, codec: YamlCodec<NonNullable<T>>): MappingKey<T | undefined> {
  return { key, codec, fallback: () => undefined };
}

/** A key that may be missing from the input, but is always printed. */
export function printed<T>(key: string, codec: YamlCodec<NonNullable<T>>, fallback: NoInfer<T>): MappingKey<T> {
  return { ...optional(key, codec, fallback), isAlwaysPrinted: true };
}

/** An optional list is omitted whenever it is empty. Other defaults are omitted only from the minimal form. */
function isDefault(value: unknown, fallback: unknown, isMinimal: boolean): boolean {
  return Array.isArray(fallback) ? (value as unknown[]).length === 0 : isMinimal && value === fallback;
}

function scalar<T>(
  format: (value: T) => string,
  parse: (text: ByteString) => T | undefined,
  expected: string,
): ScalarCodec<T> {
  return {
    format,
    emit: (out, value) => out.scalar(format(value)),
    parse(node) {
      const value = parse(node.text());
      if (value === undefined) throw node.error(`'${toText(node.text()).slice(0, 80)}' is not ${expected}`);
      return value;
    },
  };
}

function parseInteger(text: string, min: bigint, max: bigint): number | undefined {
  if (SHORT_DECIMAL.test(text)) {
    const value = Number(text);
    return value >= min && value <= max ? value : undefined;
  }
  const match = /^(-?)(0x[\da-f]{1,32}|0b[01]{1,64}|0o?[0-7]{1,32}|[1-9]\d{0,39}|0)$/i.exec(text);
  const value = match && BigInt(match[2].replace(/^0(?=\d)/, '0o')) * (match[1] ? -1n : 1n);
  return value !== null && value >= min && value <= max ? (narrow(value) as number) : undefined;
}
