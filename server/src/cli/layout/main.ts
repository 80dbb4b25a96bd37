import { compareBytes } from '../../engine/bytes';
import { getOrCreate } from '../../engine/collections/maps';
import type { RecordLayout, RecordLayouts } from '../../engine/layout/layout';
import { recordOf } from '../../engine/layout/types';
import { defineTool, Failures, runCommand, type ToolContext } from '../core';
import { UsageError } from '../../engine/arguments/options';
import { type FoundType, readTypes } from './inputs';
import { detailJson, figuresJson } from './json';
import { cacheLineOf, LAYOUT, type LayoutOptions } from './options';
import { typesMatching, typesNamed } from './select';
import { type LayoutDetail, printDeclaration, printLayout, printRanking } from './text';

interface Measured {
  readonly layout: RecordLayout;
  readonly layouts: RecordLayouts;
}

const ORDERS: Readonly<Record<string, (a: RecordLayout, b: RecordLayout) => number>> = {
  wasted: (a, b) => b.wasted - a.wasted,
  size: (a, b) => b.size - a.size,
  name: () => 0,
};

export const main = defineTool((context) =>
  runCommand(context, LAYOUT, (options) => new Run(context, options).status()),
);

class Run {
  private readonly failures: Failures;

  constructor(
    private readonly context: ToolContext,
    private readonly options: LayoutOptions,
  ) {
    this.failures = new Failures(context);
  }

  status(): number {
    const { context, options } = this;
    const [path, ...names] = options.positionals;
    if (path === undefined) throw new UsageError('no input file');
    if (options.flag('declaration') && options.flag('json')) throw new UsageError('--declaration has no --json form');
    const lineSize = cacheLineOf(options);
    const all = readTypes(context, path, options, this.failures);
    const chosen = names.length > 0 ? names.flatMap((name) => this.choose(all, name, path)) : undefined;

    if (options.flag('declaration')) {
      this.each(chosen ?? all.filter(({ type }) => !type.isAnonymous), ({ type }) =>
        printDeclaration(context.out, type),
      );
    } else {
      const measured = this.measure(chosen ?? all.filter(({ type }) => type.kind === 'record' && !type.isAnonymous));
      if (!chosen || options.has('sort')) {
        const order = ORDERS[options.value('sort') ?? 'wasted'];
        measured.sort(({ layout: a }, { layout: b }) => order(a, b) || compareBytes(a.type.name, b.type.name));
      }
      const isDetailed = chosen !== undefined || options.flag('all');
      if (options.flag('json')) this.printJson(measured, isDetailed);
      else if (isDetailed) this.each(measured, (each) => printLayout(context.out, this.detail(each), lineSize));
      else printRanking(context.out, measured);
    }
    return this.failures.status;
  }

  private choose(all: readonly FoundType[], name: string, path: string): FoundType[] {
    const found = this.options.flag('regex') ? typesMatching(all, name) : typesNamed(all, name);
    if (found.length === 0) this.failures.add(`${path}: it defines no type named '${name}'`);
    if (found.length === 0 || this.options.flag('declaration')) return found;
    const records = found.filter(({ type }) => this.failures.guard(() => recordOf(type)));
    if (records.length === 0) this.failures.add(`${path}: '${name}' is no struct, class or union; try --declaration`);
    return records;
  }

  /** A typedef stands for its record, which is listed once. */
  private measure(found: readonly FoundType[]): Measured[] {
    const seen = new Map<RecordLayouts, Set<string>>();
    return found.flatMap(({ type, layouts }) => {
      const layout = this.failures.guard(() => layouts.of(recordOf(type)!));
      const ids = getOrCreate(seen, layouts, () => new Set());
      return layout && ids.size < ids.add(layout.type.id).size ? { layout, layouts } : [];
    });
  }

  private detail({ layout, layouts }: Measured): LayoutDetail {
    return {
      layout,
      rows: layouts.rows(layout, { members: this.options.flag('expand') }),
      source: this.failures.guard(() => layout.type.source()),
      reorderedSize: layouts.reorderedSize(layout),
      caveats: layouts.caveats(layout),
    };
  }

  /** Prints an array with one element on each line, since the whole array could be too long for one string. */
  private printJson(measured: readonly Measured[], isDetailed: boolean): void {
    const { out } = this.context;
    let separator = '\n';
    out.print('[');
    for (const each of measured) {
      const value = this.failures.guard(() => (isDetailed ? detailJson(this.detail(each)) : figuresJson(each.layout)));
      if (!value) continue;
      out.text(separator + JSON.stringify(value));
      separator = ',\n';
    }
    out.print('\n]\n');
  }

  private each<Item>(items: readonly Item[], print: (item: Item) => void): void {
    items.forEach((item, at) => {
      if (at > 0) this.context.out.print('\n');
      this.failures.guard(() => print(item));
    });
  }
}
