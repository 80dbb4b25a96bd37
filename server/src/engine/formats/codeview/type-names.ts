import { asByteString, type ByteString, MAX_TYPE_DEPTH, MAX_TYPE_NAME_LENGTH } from '../../bytes';
import { simpleTypeName } from './simple-types';
import { FIRST_TYPE_INDEX, Modifier, PointerMode, pointerModeOf, PointerOption } from './type-constants';
import type { TypeOf, TypeRecord } from './type-records';
import type { TypeTable } from './type-table';

export const UNKNOWN_TYPE_NAME = asByteString('<unknown UDT>');

/** Records mostly refer to nearby records, so a larger cache costs more in garbage collection than it saves. */
const MAX_CACHED_NAMES = 512;

/** Short names of types and IDs, as LLVM spells them. They are labels, not C++ declarations. */
export class TypeNames {
  /** This is not an `LruCache`, since evicting in the middle of a name could make its cost exponential. */
  private readonly names = new Map<number, ByteString>();
  private depth = 0;

  constructor(private readonly table: TypeTable | undefined) {}

  of(index: number): ByteString {
    if (index < FIRST_TYPE_INDEX) return asByteString(simpleTypeName(index));
    let name = this.names.get(index);
    if (name !== undefined) return name;
    if (!this.table?.has(index) || this.depth > MAX_TYPE_DEPTH) return UNKNOWN_TYPE_NAME;
    if (this.depth === 0 && this.names.size > MAX_CACHED_NAMES) this.names.clear();
    this.depth++;
    try {
      name = asByteString(this.compose(this.table.record(index), index));
    } finally {
      this.depth--;
    }
    if (name.length > MAX_TYPE_NAME_LENGTH) name = asByteString(`${name.slice(0, MAX_TYPE_NAME_LENGTH)}...`);
    this.names.set(index, name);
    return name;
  }

  private compose(record: TypeRecord, index: number): string {
    switch (record.form) {
      case 'Modifier':
        return (
          qualifier(record.modifiers & Modifier.Const, 'const ') +
          qualifier(record.modifiers & Modifier.Volatile, 'volatile ') +
          qualifier(record.modifiers & Modifier.Unaligned, '__unaligned ') +
          this.of(record.modifiedType)
        );
      case 'Pointer':
        return this.pointer(record);
      case 'Procedure':
        return `${this.of(record.returnType)} ${this.of(record.argumentList)}`;
      case 'MemberFunction':
        return `${this.of(record.returnType)} ${this.of(record.classType)}::${this.of(record.argumentList)}`;
      case 'ArgList':
        return `(${this.list(record.argIndices, index, ', ')})`;
      case 'StringList':
        return `"${this.list(record.stringIndices, index, '" "')}"`;
      case 'StringId':
        return record.string;
      case 'FieldList':
        return '<field list>';
      case 'VFTable':
        return record.methodNames[0] ?? '';
      case 'VFTableShape':
        return `<vftable ${record.slots.length} methods>`;
      default:
        return 'name' in record ? record.name : '';
    }
  }

  private list(items: readonly number[], listIndex: number, separator: string): string {
    let text = '';
    for (let at = 0; at < items.length && text.length <= MAX_TYPE_NAME_LENGTH; at++) {
      const name = items[at] < listIndex ? this.of(items[at]) : `<unknown 0x${items[at].toString(16).toUpperCase()}>`;
      text += at === 0 ? name : separator + name;
    }
    return text;
  }

  private pointer({ referentType, attrs, memberInfo }: TypeOf<'Pointer'>): string {
    if (memberInfo) return `${this.of(referentType)} ${this.of(memberInfo.containingType)}::*`;
    const mode = pointerModeOf(attrs);
    const symbol = mode === PointerMode.LValueReference ? '&' : mode === PointerMode.RValueReference ? '&&' : '*';
    return (
      this.of(referentType) +
      symbol +
      qualifier(attrs & PointerOption.Const, ' const') +
      qualifier(attrs & PointerOption.Volatile, ' volatile') +
      qualifier(attrs & PointerOption.Unaligned, ' __unaligned') +
      qualifier(attrs & PointerOption.Restrict, ' __restrict')
    );
  }
}

function qualifier(isSet: number, word: string): string {
  return isSet ? word : '';
}
