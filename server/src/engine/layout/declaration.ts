// Writes the whole declaration of a type as C++ source.
import type { ByteString } from '../bytes';
import { firstBit, type LayoutPart } from './parts';
import { comment, declare, keyword, number, plain, separated, type SpellingStyle, type SourceToken } from './spelling';
import { isConstructorOrDestructor, keywordOf, sizeOf, unqualified } from './types';
import type * as Types from './types';

export type TokenLine = readonly SourceToken[];

/** An anonymous union or struct that was reconstructed from the offsets of members. */
interface AnonymousRecord {
  readonly keyword: 'union' | 'struct';
  readonly items: readonly (Types.DataMember | AnonymousRecord)[];
}

const INDENT = plain('  ');
const MAX_INLINE_DEPTH = 8;
const MAX_INLINED_RECORDS = 1000;

export function declarationOf(type: Types.NamedType): TokenLine[] {
  if (type.kind === 'typedef') return [[...briefDeclaration(type, type.name), plain(';')]];
  if (type.kind === 'enum') return enumLines(type);
  const definition = type.definition();
  if (!definition) return [[...heading(type), plain('; '), comment('// The file does not define it.')]];
  const { bases } = definition.body();
  const inherited = bases.length > 0 ? [plain(' : '), ...separated(bases.map(baseSpecifier))] : [];
  return [[...heading(definition), ...inherited, plain(' {')], ...new BodyWriter().body(definition, 0), [plain('};')]];
}

/** Returns the text of one row of a layout. */
export function describePart({ kind, type, member, bits }: LayoutPart): SourceToken[] {
  if (member) return memberDeclaration(member);
  if (type) return [keyword(kind), plain(' '), ...declare(type)];
  if (kind !== 'hole' && kind !== 'padding' && kind !== 'unknown') return [keyword(kind)];
  const spare = bits && `${bits.size} spare bit${bits.size === 1 ? '' : 's'}`;
  return [comment(`<${spare ?? kind}>`)];
}

export function baseSpecifier({ access, offset, type }: Types.BaseClass): SourceToken[] {
  return [keyword(offset === undefined ? `${access} virtual` : access), plain(' '), ...declare(type)];
}

export function memberDeclaration({ type, name, bits }: Types.DataMember): SourceToken[] {
  return [...declare(type, name), ...(bits ? [plain(' : '), number(bits.size)] : [])];
}

export function methodDeclaration(
  method: Types.Method,
  record: Types.RecordType,
  style: SpellingStyle = {},
): SourceToken[] {
  const prefix = method.isVirtual ? 'virtual' : method.isStatic ? 'static' : undefined;
  return [
    ...(prefix ? [keyword(prefix), plain(' ')] : []),
    ...declare(method.type(), method.name, { ...style, omitsResult: isConstructorOrDestructor(method, record) }),
    ...(method.isPure ? [plain(' = '), number(0)] : []),
  ];
}

/** Returns `enum Name : char`. An underlying type of `int` is left out. */
export function enumHeading(type: Types.EnumType): SourceToken[] {
  const { underlying } = type;
  const isInt = underlying.kind === 'builtin' && underlying.name === 'int';
  return [...heading(type), ...(isInt ? [] : [plain(' : '), ...declare(underlying)])];
}

export function heading(type: Types.NamedType, name: ByteString = type.name): SourceToken[] {
  return [keyword(`${keywordOf(type)} `), { text: name, role: 'type', target: name === type.name ? undefined : type }];
}

function enumLines(type: Types.EnumType): TokenLine[] {
  const lines = type
    .enumerators()
    .map(({ name, value }): TokenLine => [
      INDENT,
      { text: name, role: 'name' },
      plain(' = '),
      number(value),
      plain(','),
    ]);
  return [[...enumHeading(type), plain(' {')], ...lines, [plain('};')]];
}

class BodyWriter {
  private inlined = 0;

  body(record: Types.RecordType, depth: number): TokenLine[] {
    const body = record.body();
    const lines: TokenLine[] = [];
    let current: Types.Access = record.keyword === 'class' ? 'private' : 'public';
    const section = (entries: readonly { access?: Types.Access; lines: readonly TokenLine[] }[]): void => {
      if (entries.length > 0 && lines.length > 0) lines.push([]);
      for (const { access = current, lines: own } of entries) {
        if (access !== current && lines.at(-1)?.length) lines.push([]);
        if (access !== current) lines.push([keyword((current = access)), plain(':')]);
        for (const line of own) lines.push([INDENT, ...line]);
      }
    };
    const statement = (tokens: readonly SourceToken[]): TokenLine[] => [[...tokens, plain(';')]];
    const nested = body.nestedTypes().filter(({ isAnonymous }) => !isAnonymous);
    const items = body.isFlattened ? regroup(body.members, record.keyword === 'union', 0) : body.members;
    const methods = body.methods.filter(({ isGenerated }) => !isGenerated);
    section(nested.map((type) => ({ lines: statement(briefDeclaration(type, unqualified(type.name))) })));
    section(items.map((item) => ({ access: firstOf(item).access, lines: this.item(item, depth) })));
    section(
      body.statics().map(({ access, type, name }) => ({
        access,
        lines: statement([keyword('static'), plain(' '), ...declare(type, name)]),
      })),
    );
    section(methods.map((method) => ({ access: method.access, lines: statement(methodDeclaration(method, record)) })));
    return lines;
  }

  private item(item: Types.DataMember | AnonymousRecord, depth: number): TokenLine[] {
    if ('items' in item) {
      const inner = item.items.flatMap((each) => this.item(each, depth)).map((line) => [INDENT, ...line]);
      return [[keyword(item.keyword), plain(' {')], ...inner, [plain('};')]];
    }
    const { type, name } = item;
    const isInline = type.kind === 'record' && type.isAnonymous && depth < MAX_INLINE_DEPTH;
    const record = isInline && this.inlined++ < MAX_INLINED_RECORDS ? type.definition() : undefined;
    if (!record) return [[...memberDeclaration(item), plain(';')]];
    const end: TokenLine = name ? [plain('} '), { text: name, role: 'name' }, plain(';')] : [plain('};')];
    return [[keyword(record.keyword), plain(' {')], ...this.body(record, depth + 1), end];
  }
}

function briefDeclaration(type: Types.NamedType, name: ByteString): SourceToken[] {
  return type.kind === 'typedef'
    ? [keyword('typedef'), plain(' '), ...declare(type.target, name)]
    : heading(type, name);
}

function firstOf(item: Types.DataMember | AnonymousRecord): Types.DataMember {
  return 'items' in item ? firstOf(item.items[0]) : item;
}

const endOf = (member: Types.DataMember): number => 8 * (member.offset + (sizeOf(member.type) ?? 0));

/** Restores the anonymous unions and structs that CodeView flattens. A member at an earlier offset reveals a union. */
function regroup(
  members: readonly Types.DataMember[],
  isUnion: boolean,
  depth: number,
): (Types.DataMember | AnonymousRecord)[] {
  if (members.length === 0 || depth > MAX_INLINE_DEPTH) return [...members];
  if (isUnion) {
    const branches: Types.DataMember[][] = [];
    for (const member of members) {
      if (firstBit(member) === firstBit(members[0])) branches.push([member]);
      else branches.at(-1)!.push(member);
    }
    return branches.map((each) =>
      each.length === 1 ? each[0] : { keyword: 'struct', items: regroup(each, false, depth + 1) },
    );
  }
  const lastAt = new Map(members.map((member, at) => [firstBit(member), at]));
  const items: (Types.DataMember | AnonymousRecord)[] = [];
  for (let at = 0; at < members.length;) {
    const lastBranch = endOf(members[at]) > firstBit(members[at]) ? lastAt.get(firstBit(members[at]))! : at;
    let next = lastBranch + 1;
    if (lastBranch === at) items.push(members[at]);
    else {
      const unionEnd = members.slice(at, lastBranch).reduce((max, member) => Math.max(max, endOf(member)), 0);
      while (next < members.length && firstBit(members[next]) < unionEnd) next++;
      items.push({ keyword: 'union', items: regroup(members.slice(at, next), true, depth + 1) });
    }
    at = next;
  }
  return items;
}
