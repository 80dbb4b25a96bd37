import { compareBytes, toByteString } from '../../../engine/bytes';
import { baseSpecifier, heading, memberDeclaration, methodDeclaration } from '../../../engine/layout/declaration';
import { type RecordLayout, type LayoutRow, RecordLayouts, immediatePadding } from '../../../engine/layout/layout';
import { isGap } from '../../../engine/layout/parts';
import { declare, keyword } from '../../../engine/layout/spelling';
import { type RecordType, sizeOf, unqualified } from '../../../engine/layout/types';
import { lowerHex } from '../format';
import { printEnum, printTypedef } from './names';
import type { ClassOrder, PrettySettings } from './options';
import { type Fragment, type PrettyPrinter } from './printer';

const share = (bytes: number, { size }: RecordLayout): number => (size > 0 ? bytes / size : 0);

/** The values that classes are sorted by, in increasing order. */
const MEASURES: Readonly<Partial<Record<ClassOrder, (layout: RecordLayout) => number>>> = {
  size: ({ size }) => size,
  padding: ({ wasted }) => wasted,
  'padding-pct': (layout) => share(layout.wasted, layout),
  'padding-imm': immediatePadding,
  'padding-pct-imm': (layout) => share(immediatePadding(layout), layout),
};

export class ClassPrinter {
  private readonly layouts = new RecordLayouts();

  constructor(
    private readonly printer: PrettyPrinter,
    private readonly settings: PrettySettings,
  ) {}

  /** Returns the records that have enough padding, in the order that was asked for. */
  choose(records: readonly RecordType[]): RecordType[] {
    const { settings, printer } = this;
    const order = (settings.options.value('class-order') ?? 'none') as ClassOrder;
    const [deep, own] = [settings.amount('min-class-padding'), settings.amount('min-class-padding-imm')];
    const measure = MEASURES[order];
    const sorted = order === 'name' ? records.toSorted((a, b) => compareBytes(a.name, b.name)) : [...records];
    if (deep === 0 && own === 0 && !measure) return sorted;
    const measured = sorted.flatMap((type) => {
      const layout = printer.failures.guard(() => this.layouts.of(type));
      return layout && layout.wasted >= deep && immediatePadding(layout) >= own
        ? { type, by: measure?.(layout) ?? 0 }
        : [];
    });
    return measured.sort((a, b) => a.by - b.by).map(({ type }) => type);
  }

  print(type: RecordType): void {
    const { printer, settings } = this;
    const form = settings.options.value('class-definitions') ?? 'all';
    const bases = type.body().bases.map(baseSpecifier);
    if (form === 'none') return printer.line(heading(type), ...bases.map((base, at) => [at ? ', ' : ' : ', base]));

    const layout = this.layouts.of(type);
    const depth = settings.amount('class-recurse-depth') || Infinity;
    const rows = this.layouts.rows(layout, { members: true, depth });
    printer.line(heading(type), ` [sizeof = ${type.size}]`, bases.length > 0 ? '' : ' {');
    printer.indented(() => {
      bases.forEach((base, at) => printer.line(at ? ', ' : ': ', base, at === bases.length - 1 ? ' {' : ''));
      for (const row of rows)
        if (!(isGap(row) && row.bits)) printer.indented(() => printer.line(rowText(row)), row.depth);
      if (form === 'all') this.printOtherMembers(type);
    });
    printer.line('}');
    for (const [title, bytes] of Object.entries({ Total: layout.wasted, Immediate: immediatePadding(layout) })) {
      const percent = Number((100 * share(bytes, layout)).toPrecision(3));
      const text = `${title} padding ${bytes} bytes (${percent}% of class size)`;
      if (layout.wasted > 0) printer.line({ text, role: 'padding' });
    }
    for (const caveat of this.layouts.caveats(layout))
      printer.line({ text: toByteString(`${caveat}.`), role: 'comment' });
    printer.line();
  }

  private printOtherMembers(record: RecordType): void {
    const { printer, settings } = this;
    const body = record.body();
    for (const { type, name } of body.statics()) {
      printer.line(`data [sizeof=${sizeOf(type) ?? '?'}] `, keyword('static '), declare(type, name));
    }
    for (const type of body.nestedTypes()) {
      if (type.kind === 'enum') printEnum(printer, settings, type, unqualified(type.name));
      else if (type.kind === 'typedef') printTypedef(printer, type, unqualified(type.name));
      else if (!type.isAnonymous) printer.line(heading(type, unqualified(type.name)));
    }
    for (const method of body.methods) {
      if (method.isGenerated && settings.options.flag('no-compiler-generated')) continue;
      printer.line('func ', methodDeclaration(method, record, { conventions: true }));
    }
  }
}

function rowText(row: LayoutRow): Fragment {
  const { kind, size, type, member, bits } = row;
  if (isGap(row)) return { text: `<padding> (${size} bytes)`, role: 'padding' };
  // A bit field is shown with the offset and size of its storage unit.
  const offset = member?.bits ? row.offset - Math.floor(member.bits.offset / 8) : row.offset;
  const bytes = row.isIncomplete ? '?' : bits ? sizeOf(type!) : size;
  const names: Partial<Record<typeof kind, string>> = {
    member: 'data',
    vptr: 'vfptr',
    'virtual base': row.isIndirect ? 'ivbase' : 'vbase',
  };
  const subject = member ? memberDeclaration(member) : type && declare(type);
  return [
    `${names[kind] ?? kind} `,
    { text: `+${lowerHex(offset, 2)} [sizeof=${bytes}]`, role: 'address' },
    subject ? [' ', subject] : [],
  ];
}
