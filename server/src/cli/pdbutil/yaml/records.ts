// The YAML form of CodeView records, derived from the layouts that also read and write them.
import {
  type ConstantTable,
  emptyValue,
  type FieldLayout,
  type FieldShape,
  type FieldValues,
} from '../../../engine/formats/codeview/fields';
import { type AnyRecord, type RecordCodec, RECORD_PREFIX_SIZE } from '../../../engine/formats/codeview/records';
import { registersOf } from '../../../engine/formats/codeview/registers';
import { Sym } from '../../../engine/formats/codeview/symbol-kinds';
import { type SymbolRecord, SYMBOLS } from '../../../engine/formats/codeview/symbol-records';
import { Leaf } from '../../../engine/formats/codeview/type-constants';
import { MEMBERS, type TypeRecord, TYPES } from '../../../engine/formats/codeview/type-records';
import { hexDigits, visibleGaps } from '../format';
import {
  bytes,
  choice,
  type YamlCodec,
  type MappingKey,
  flags,
  flowList,
  guid,
  integer,
  list,
  mapping,
  string,
} from './codecs';
import { quoted } from './emitter';

/** The fields that LLVM moves to the end of a record. */
const LAST_FIELDS: Readonly<Record<string, readonly string[]>> = {
  Class: ['derivationList', 'vtableShape', 'size'],
  Union: ['size'],
  Enum: ['underlyingType'],
  OneMethod: ['attrs', 'vftableOffset', 'name'],
  MethodOverloadList: ['attrs', 'vftableOffset', 'name'],
};
/** LLVM knows neither these forms nor this flag, so it could not read YAML that contained them. */
const FORMS_AS_BYTES = ['InlineSite2Sym', 'SeparatedCodeSym'];
const UNPRINTED_FLAG = 'Packed';

export class YamlRecordCodecs {
  readonly type: YamlCodec<TypeRecord>;
  readonly symbol: YamlCodec<SymbolRecord>;

  /** `cpu` returns the processor whose registers the symbols name. */
  constructor(private readonly cpu: () => number) {
    this.type = this.record(TYPES, Leaf, 'UnknownLeaf');
    const symbol = this.record(SYMBOLS, Sym, 'UnknownSym');
    this.symbol = { ...symbol, emit: (out, record) => symbol.emit(out, asLlvmSeesIt(record)) };
  }

  /** A record is a mapping with the key `Kind`, and with its fields under the name of its form. */
  private record<R extends AnyRecord>(binary: RecordCodec<R>, kinds: ConstantTable, unknownKey: string): YamlCodec<R> {
    const kindCodec = choice(kinds, 0xffffn);
    const bodies = new Map(Object.entries(binary.forms).map(([form, { layout }]) => [form, this.body(layout, form)]));
    bodies.set('Unknown', mapping<FieldValues>({ data: { key: 'Data', codec: bytes(quoted) } }));
    const keyOf = (form: string): string => (form === 'Unknown' ? unknownKey : form);
    return {
      emit(out, record) {
        out.entry('Kind', () => kindCodec.emit(out, record.kind));
        out.entry(keyOf(record.form), () => bodies.get(record.form)!.emit(out, record as FieldValues));
      },
      parse(node) {
        const given = node.entries();
        if (!given.has('Kind')) throw node.error("the key 'Kind' is missing");
        const kind = kindCodec.parse(given.get('Kind')!);
        const form = given.has(unknownKey) ? 'Unknown' : binary.formOf(kind);
        const body = given.get(keyOf(form));
        if (!body || given.size > 2)
          throw node.error(`this kind of record has just the keys 'Kind' and '${keyOf(form)}'`);
        return { ...bodies.get(form)!.parse(body), form, kind } as AnyRecord as R;
      },
    };
  }

  private body(layout: FieldLayout, form: string): YamlCodec<FieldValues> {
    if (layout.members) {
      const members = this.value(layout.members.shape, form);
      return {
        emit: (out, record) => members.emit(out, record.members),
        parse: (node) => ({ members: members.parse(node) }),
      };
    }
    const rank = (name: string): number => LAST_FIELDS[form]?.indexOf(name) ?? -1;
    const entries: Record<string, MappingKey<unknown>> = {};
    const unlisted: FieldValues = {};
    for (const [name, { key, shape, optional }] of Object.entries(layout).sort(([a], [b]) => rank(a) - rank(b))) {
      const fallback = optional ? () => (shape.is === 'group' ? undefined : emptyValue(shape)) : undefined;
      if (key === null) unlisted[name] = emptyValue(shape);
      else
        entries[name] = {
          key: key ?? name[0].toUpperCase() + name.slice(1),
          codec: this.value(shape, form) as YamlCodec<object>,
          fallback,
        };
    }
    const { emit, parse } = mapping<FieldValues>(entries);
    return { emit, parse: (node) => Object.assign(parse(node), unlisted) };
  }

  private value(shape: FieldShape, form: string): YamlCodec<unknown> {
    switch (shape.is) {
      case 'integer':
        return integer(shape.min, shape.max);
      case 'choice':
        return choice(shape.names, shape.max);
      case 'flags':
        return flags(shape.names, shape.max, UNPRINTED_FLAG);
      case 'register':
        return choice(
          () => registersOf(this.cpu()),
          0xffffn,
          (value) => `0x${hexDigits(value)}`,
        );
      case 'string':
        return string;
      case 'guid':
        return guid;
      case 'bytes':
        return bytes(quoted);
      case 'members':
        return list(this.record(MEMBERS, Leaf, 'UnknownMember'));
      case 'group':
        return this.body(shape.layout, form);
      case 'list':
        return shape.item.is === 'integer'
          ? flowList(integer(shape.item.min, shape.item.max))
          : list(this.value(shape.item, form));
    }
  }
}

function asLlvmSeesIt(record: SymbolRecord): SymbolRecord {
  if ('gaps' in record) return { ...record, gaps: [...visibleGaps(record.gaps)] };
  if (!FORMS_AS_BYTES.includes(record.form)) return record;
  return { form: 'Unknown', kind: record.kind, data: SYMBOLS.encode(record).subarray(RECORD_PREFIX_SIZE) };
}
