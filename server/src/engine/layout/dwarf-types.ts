import { asByteString, attempt, type ByteString, type ErrorPlace, InputError } from '../bytes';
import { getOrCreate } from '../collections/maps';
import { AT, ATE, TAG } from '../formats/dwarf/constants';
import type { Die } from '../formats/dwarf/die';
import { filePath } from '../formats/dwarf/line-header';
import type { Unit } from '../formats/dwarf/unit';
import { readBody } from './dwarf-members';
import { NAMED_TAGS, RECORD_TAGS, UnitScopes } from './dwarf-scopes';
import { TypeMemo } from './memo';
import { desugar, isNamed, naturalAlignment, UNKNOWN_TYPE, VOID } from './types';
import type * as Types from './types';

const QUALIFIERS: Readonly<Record<number, string>> = {
  [TAG.const_type]: 'const',
  [TAG.volatile_type]: 'volatile',
  [TAG.restrict_type]: '__restrict',
  [TAG.atomic_type]: '_Atomic',
  [TAG.immutable_type]: 'immutable',
};
const SIGILS: Readonly<Record<number, Types.PointerType['sigil']>> = {
  [TAG.pointer_type]: '*',
  [TAG.ptr_to_member_type]: '*',
  [TAG.reference_type]: '&',
  [TAG.rvalue_reference_type]: '&&',
};
const KEYWORDS: Readonly<Record<number, Types.RecordType['keyword']>> = {
  [TAG.structure_type]: 'struct',
  [TAG.class_type]: 'class',
  [TAG.union_type]: 'union',
};

/** The types of DWARF units. Each unit repeats the types of its headers, but a scan yields each type once. */
export class DwarfTypes implements Types.TypeCatalog {
  readonly format = 'DWARF';
  private readonly known: { unit: Unit; scopes?: UnitScopes }[] = [];
  /** Numbers the units. A type unit is keyed by its signature, since it may be opened more than once. */
  private readonly numbers = new Map<Unit | bigint, number>();
  private readonly types = new TypeMemo<string, Types.DebugType>();
  private readonly names = new TypeMemo<string, ByteString>();
  private definitions: Map<ByteString, Die> | undefined;

  constructor(
    private readonly units: () => Iterable<Unit | InputError>,
    /** The alignment of an eight-byte number in a record, which is 4 on i386. */
    private readonly doubleAlignment: number,
  ) {}

  *scan(wanted = { typedefs: true }): Generator<Types.NamedType | InputError> {
    const seen = new Set<string>();
    const definitions = new Map<ByteString, Die>();
    for (const die of this.entries()) {
      const found = attempt(() => {
        if (die instanceof InputError) return die;
        if (isDeclaration(die) || (die.tag === TAG.typedef && !wanted.typedefs)) return undefined;
        const name = this.nameOf(die);
        const key = `${die.tag} ${die.number(AT.byte_size)} ${die.number(AT.decl_line)} ${name}`;
        if (seen.size === seen.add(key).size) return undefined;
        if (RECORD_TAGS.has(die.tag) && !definitions.has(name)) definitions.set(name, die);
        return this.read(die) as Types.NamedType;
      });
      if (found) yield found;
    }
    this.definitions = definitions;
  }

  byId(id: string): Types.NamedType | undefined {
    const [unit, offset] = id.split(':').map(Number);
    const die = Number.isInteger(offset) ? this.known[unit]?.unit.dieAt(offset) : undefined;
    const type = die && this.read(die);
    return type && isNamed(type) ? type : undefined;
  }

  /** For a function, this returns its signature. */
  read(die: Die): Types.DebugType {
    return this.types.get(
      this.idOf(die),
      () => this.build(die),
      () => placeOf(die),
    );
  }

  typeOf(die: Die, attribute: number = AT.type): Types.DebugType {
    if (!die.has(attribute)) return VOID;
    const target = die.reference(attribute);
    return target ? this.read(target) : UNKNOWN_TYPE;
  }

  /** Yields the DIEs of all named types, including those in units that dwz moved to another file. */
  private *entries(): Generator<Die | InputError> {
    const imported = new Set<Unit>();
    for (const units of [this.units(), imported]) {
      for (const unit of units) {
        if (unit instanceof InputError) {
          yield unit;
          continue;
        }
        const { entries, damage } = this.scopesOf(unit);
        for (const offset of entries) {
          const die = unit.dieAt(offset)!;
          const other = die.tag === TAG.imported_unit ? attempt(() => die.reference(AT.import)) : undefined;
          if (other instanceof InputError) yield other;
          else if (other && (other.unit.dwarf !== unit.dwarf || imported.has(unit))) imported.add(other.unit);
          else if (NAMED_TAGS.has(die.tag)) yield die;
        }
        if (damage) yield damage;
      }
    }
  }

  private build(die: Die): Types.DebugType {
    const { tag } = die;
    const signed = die.reference(AT.signature);
    if (signed) return this.read(signed);
    if (tag in KEYWORDS) return this.record(die);
    if (tag in QUALIFIERS) return { kind: 'qualified', qualifier: QUALIFIERS[tag], target: this.typeOf(die) };
    if (tag in SIGILS) return this.pointer(die);
    switch (tag) {
      case TAG.typedef:
        return { kind: 'typedef', ...this.naming(die), target: this.typeOf(die), alignment: die.number(AT.alignment) };
      case TAG.enumeration_type:
        return this.enumeration(die);
      case TAG.array_type:
        return this.array(die);
      case TAG.subroutine_type:
      case TAG.subprogram:
        return this.signature(die);
      case TAG.unspecified_type:
        return this.builtin(die, die.unit.header.addressSize);
      default:
        return this.builtin(die, die.number(AT.byte_size));
    }
  }

  private builtin(
    die: Die,
    size: number | undefined,
    name = die.string(AT.name) ?? UNKNOWN_TYPE.name,
  ): Types.BuiltinType {
    const alignment = naturalAlignment((size ?? 1) / (die.number(AT.encoding) === ATE.complex_float ? 2 : 1));
    return { kind: 'builtin', name, size, alignment: alignment === 8 ? this.doubleAlignment : alignment };
  }

  private pointer(die: Die): Types.PointerType {
    const target = this.typeOf(die);
    const owner = die.has(AT.containing_type) ? this.typeOf(die, AT.containing_type) : undefined;
    const word = die.unit.header.addressSize;
    const size = die.number(AT.byte_size) ?? (owner && desugar(target).kind === 'function' ? 2 * word : word);
    return { kind: 'pointer', sigil: SIGILS[die.tag], target, owner, size, alignment: word };
  }

  private array(die: Die): Types.DebugType {
    const [count, ...inner] = [...die.children()].filter(({ tag }) => tag === TAG.subrange_type).map(countOf);
    const element = inner.reduceRight<Types.DebugType>(
      (element, count) => ({ kind: 'array', element, count }),
      this.typeOf(die),
    );
    const size = die.number(AT.byte_size);
    const scalar = desugar(element);
    const isVector = die.has(AT.GNU_vector) && scalar.kind === 'builtin';
    const alignment = isVector ? naturalAlignment(size ?? (count ?? 1) * (scalar.size ?? 1)) : undefined;
    return { kind: 'array', element, count, size, alignment };
  }

  private signature(die: Die): Types.FunctionType {
    const children = [...die.children()];
    const parameters = children.filter(({ tag }) => tag === TAG.formal_parameter);
    const self = parameters[0]?.has(AT.artificial) ? desugar(this.typeOf(parameters[0])) : VOID;
    return {
      kind: 'function',
      result: this.typeOf(die),
      parameters: parameters.filter((each) => !each.has(AT.artificial)).map((each) => this.typeOf(each)),
      isVariadic: children.some(({ tag }) => tag === TAG.unspecified_parameters),
      isConst: self.kind === 'pointer' && self.target.kind === 'qualified' && self.target.qualifier === 'const',
    };
  }

  private enumeration(die: Die): Types.EnumType {
    return {
      kind: 'enum',
      ...this.naming(die),
      underlying: die.has(AT.type)
        ? this.typeOf(die)
        : this.builtin(die, die.number(AT.byte_size), asByteString('int')),
      enumerators: () =>
        [...die.children()]
          .filter(({ tag }) => tag === TAG.enumerator)
          .map((each) => ({ name: each.string(AT.name) ?? '', value: each.bigNumber(AT.const_value) ?? 0n })),
    };
  }

  private record(die: Die): Types.RecordType {
    const type: Types.RecordType = {
      kind: 'record',
      ...this.naming(die),
      keyword: KEYWORDS[die.tag],
      size: die.number(AT.byte_size) ?? 0,
      definition: () => (isDeclaration(die) ? this.definitionOf(type.name) : type),
      body: () => readBody(die, this),
      place: () => placeOf(die),
    };
    return type;
  }

  /** Compilers describe a class only in the unit that has its vtable or its constructor. */
  private definitionOf(name: ByteString): Types.RecordType | undefined {
    if (!this.definitions) Array.from(this.scan({ typedefs: false }));
    const die = this.definitions!.get(name);
    return die && (this.read(die) as Types.RecordType);
  }

  private naming(die: Die): Pick<Types.NamedType, 'id' | 'name' | 'isAnonymous' | 'source'> {
    const name = this.nameOf(die);
    return { id: this.idOf(die), name, isAnonymous: name.endsWith(anonymousName(die)), source: () => sourceOf(die) };
  }

  private nameOf(die: Die): ByteString {
    const build = (): ByteString => {
      const origin = die.origin();
      if (origin) return this.nameOf(origin);
      const scopes = this.scopesOf(die.unit);
      const own = die.string(AT.name);
      const typedef = own === undefined && die.tag !== TAG.typedef ? scopes.typedefOf(die) : undefined;
      const parent = scopes.parentOf(die);
      const name = own ?? typedef?.string(AT.name) ?? anonymousName(die);
      return parent ? asByteString(`${this.nameOf(parent)}::${name}`) : name;
    };
    return this.names.get(this.idOf(die), build, () => placeOf(die));
  }

  private idOf({ unit, offset }: Die): string {
    return `${this.numberOf(unit)}:${offset}`;
  }

  private scopesOf(unit: Unit): UnitScopes {
    const entry = this.known[this.numberOf(unit)];
    return (entry.scopes ??= new UnitScopes(entry.unit));
  }

  private numberOf(unit: Unit): number {
    const key = unit.header.typeOffset === undefined ? unit : unit.header.id!;
    return getOrCreate(this.numbers, key, () => this.known.push({ unit }) - 1);
  }
}

function isDeclaration(die: Die): boolean {
  return die.has(AT.declaration) || die.has(AT.signature);
}

function anonymousName({ tag }: Die): ByteString {
  return asByteString(`(anonymous ${KEYWORDS[tag] ?? (tag === TAG.enumeration_type ? 'enum' : 'namespace')})`);
}

/** An upper bound of -1, in any width that has no other use, stands for an array of no elements. */
function countOf(range: Die): number | undefined {
  const count = range.number(AT.count);
  if (count !== undefined) return count;
  const upper = range.bigNumber(AT.upper_bound);
  if (upper === undefined) return undefined;
  if (upper === 0xffffffffn && range.unit.header.addressSize === 4) return 0;
  return Math.max(0, Number(BigInt.asIntN(64, upper)) + 1 - (range.number(AT.lower_bound) ?? 0));
}

function sourceOf(die: Die): Types.SourceLine | undefined {
  const chain = die.originChain();
  const declaring = chain.find((each) => each.has(AT.decl_file));
  // A split type unit has a list of files of its own, which is not the skeleton's.
  if (!declaring || (declaring.unit.skeleton && declaring.unit.header.typeOffset !== undefined)) return undefined;
  const header = declaring.unit.lineHeader();
  const file = header && filePath(header, declaring.number(AT.decl_file) ?? 0);
  return file ? { file, line: chain.find((each) => each.has(AT.decl_line))?.number(AT.decl_line) ?? 1 } : undefined;
}

function placeOf({ unit, offset }: Die): ErrorPlace {
  const { section, offset: start } = unit.header;
  return { file: unit.dwarf.sections.file, structure: `.debug_${section}`, offset: start + offset };
}
