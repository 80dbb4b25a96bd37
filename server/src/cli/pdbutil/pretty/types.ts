import { asByteString, type ByteString, InputError } from '../../../engine/bytes';
import { Leaf } from '../../../engine/formats/codeview/type-constants';
import type { CodeViewTypes } from '../../../engine/layout/codeview-types';
import { declare, spellType, textOf, type SourceToken } from '../../../engine/layout/spelling';
import { type NamedType, sizeOf, type DebugType } from '../../../engine/layout/types';
import { ClassPrinter } from './classes';
import { printEnum, printTypedef } from './names';
import type { PrettySettings, TypeCategory } from './options';
import { label, type PrettyPrinter } from './printer';

/** A category of types that have no names lists the leaves of their records. */
const CATEGORIES: Readonly<Record<TypeCategory, { title: string; leaves?: readonly number[] }>> = {
  enums: { title: 'Enums' },
  funcsigs: { title: 'Function Signatures', leaves: [Leaf.LF_PROCEDURE, Leaf.LF_MFUNCTION] },
  typedefs: { title: 'Typedefs' },
  arrays: { title: 'Arrays', leaves: [Leaf.LF_ARRAY] },
  pointers: { title: 'Pointers', leaves: [Leaf.LF_POINTER] },
  vtshapes: { title: 'VFTable Shapes', leaves: [Leaf.LF_VTSHAPE] },
  classes: { title: 'Classes' },
};

export class TypePrinter {
  private readonly classes: ClassPrinter;
  private tags: NamedType[] | undefined;

  constructor(
    private readonly printer: PrettyPrinter,
    private readonly settings: PrettySettings,
    private readonly types: CodeViewTypes,
  ) {
    this.classes = new ClassPrinter(printer, settings);
  }

  printCategory(category: TypeCategory): void {
    const { leaves } = CATEGORIES[category];
    if (leaves) return this.list(category, this.unnamed(leaves), (index) => this.printer.line(this.spelled(index)));
    const kind = category === 'classes' ? 'record' : category === 'enums' ? 'enum' : 'typedef';
    const all = kind === 'typedef' ? this.withoutErrors(this.types.typedefs()) : this.allTags();
    const kept = all.filter((type) => type.kind === kind && this.accepts(type, () => type.name));
    const chosen = kind === 'record' ? this.classes.choose(kept.filter((type) => type.kind === 'record')) : kept;
    this.list(category, chosen, (type) => this.print(type));
  }

  named(name: ByteString): NamedType[] {
    return [...this.allTags(), ...this.withoutErrors(this.types.typedefs())].filter((type) => type.name === name);
  }

  print(type: NamedType): void {
    if (type.kind === 'record') this.classes.print(type);
    else if (type.kind === 'enum') printEnum(this.printer, this.settings, type);
    else printTypedef(this.printer, type);
  }

  private list<Item>(category: TypeCategory, items: readonly Item[], print: (item: Item) => void): void {
    const { printer } = this;
    printer.line(
      label(CATEGORIES[category].title),
      `: (${category === 'classes' ? 'Showing ' : ''}${items.length} items)`,
    );
    printer.indented(() => items.forEach((item) => printer.failures.guard(() => print(item))));
  }

  private allTags(): NamedType[] {
    return (this.tags ??= this.withoutErrors(this.types.tags()));
  }

  /** Reports each error, and returns the remaining types. */
  private withoutErrors(types: Iterable<NamedType | InputError>): NamedType[] {
    const found: NamedType[] = [];
    for (const type of types) {
      if (type instanceof InputError) this.printer.failures.add(type.message);
      else found.push(type);
    }
    return found;
  }

  private unnamed(leaves: readonly number[]): number[] {
    const { records } = this.types;
    const indexes: number[] = [];
    for (let index = records.first; index < records.end; index++) {
      if (!leaves.includes(records.kind(index))) continue;
      const type = this.printer.failures.guard(() => this.types.read(index));
      if (type && this.accepts(type, () => textOf(this.spelled(index)))) indexes.push(index);
    }
    return indexes;
  }

  private spelled(index: number): SourceToken[] {
    const type = this.types.read(index);
    if (type.kind !== 'function') return declare(type, '', { keywords: true, conventions: true });
    return declare(type, type.owner ? asByteString(`(${spellType(type.owner)}::)`) : '', { conventions: true });
  }

  private accepts(type: DebugType, name: () => ByteString): boolean {
    const { settings, printer } = this;
    const minSize = settings.amount('min-type-size');
    const isLargeEnough = minSize === 0 || (printer.failures.guard(() => sizeOf(type)) ?? 0) >= minSize;
    return isLargeEnough && (!settings.filtersTypes || settings.types(name()));
  }
}
