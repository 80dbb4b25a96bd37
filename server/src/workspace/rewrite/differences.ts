import { type ByteString, toText } from '../../engine/bytes';
import { append } from '../../engine/collections/maps';
import { demangle } from '../../engine/demangle/demangle';
import type { Difference, SectionChoice } from '../../protocol/rewrite';
import { counted, grouped } from '../../protocol/wording';
import type { Binding, Inventory } from './inventory';

const MAX_ITEMS = 2000;

/** Returns the sections and symbols that were removed, added or changed. Without `before`, all are added. */
export function differencesBetween(before: Inventory | undefined, after: Inventory): Difference[] {
  return [
    ...sectionDifferences(before?.sections() ?? new Map<never, never>(), after.sections()),
    ...symbolDifferences(bindingsByName(before), bindingsByName(after)),
  ].filter(({ count }) => count > 0);
}

export function difference<Item>(
  verb: Difference['verb'],
  noun: Difference['noun'],
  items: readonly Item[],
  describe: (item: Item) => Difference['items'][number],
): Difference {
  return { verb, noun, count: items.length, items: items.slice(0, MAX_ITEMS).map(describe) };
}

function sectionDifferences(before: Map<string, SectionChoice>, after: Map<string, SectionChoice>): Difference[] {
  const missingFrom = (other: typeof before, sections: typeof before): SectionChoice[] =>
    [...sections.values()].filter(({ name }) => !other.has(name));
  const withSize = ({ name, size }: SectionChoice): Difference['items'][number] => ({
    name,
    detail: counted(size, 'byte'),
  });
  const resized = [...before.values()].filter(({ name, size }) => (after.get(name)?.size ?? size) !== size);
  return [
    difference('Removes', 'section', missingFrom(after, before), withSize),
    difference('Adds', 'section', missingFrom(before, after), withSize),
    difference('Changes', 'section', resized, ({ name, size }) => ({
      name,
      detail: `${grouped(size)} → ${counted(after.get(name)!.size, 'byte')}`,
    })),
  ];
}

interface SymbolChange {
  readonly name: ByteString;
  readonly bindings: string;
}

/** A name may occur several times, such as a local symbol in several sources or members. */
function symbolDifferences(before: Map<ByteString, Binding[]>, after: Map<ByteString, Binding[]>): Difference[] {
  const removed: SymbolChange[] = [];
  const added: SymbolChange[] = [];
  const changed: SymbolChange[] = [];
  for (const name of new Set([...before.keys(), ...after.keys()])) {
    const onlyBefore = subtract(before.get(name), after.get(name));
    const onlyAfter = subtract(after.get(name), before.get(name));
    while (onlyBefore.length > 0 && onlyAfter.length > 0)
      changed.push({ name, bindings: `${onlyBefore.pop()} → ${onlyAfter.pop()}` });
    for (const bindings of onlyBefore) removed.push({ name, bindings });
    for (const bindings of onlyAfter) added.push({ name, bindings });
  }
  const describe = ({ name, bindings }: SymbolChange): Difference['items'][number] => ({
    name: toText(demangle(name)),
    detail: bindings,
  });
  return [
    difference('Removes', 'symbol', removed, describe),
    difference('Adds', 'symbol', added, describe),
    difference('Changes', 'symbol', changed, describe),
  ];
}

/** Returns the multiset difference: each of `others` removes one equal element from `bindings`. */
function subtract(bindings: readonly Binding[] = [], others: readonly Binding[] = []): Binding[] {
  const counts: Partial<Record<Binding, number>> = {};
  for (const binding of others) counts[binding] = (counts[binding] ?? 0) + 1;
  return bindings.filter((binding) => (counts[binding] = (counts[binding] ?? 0) - 1) < 0);
}

function bindingsByName(inventory: Inventory | undefined): Map<ByteString, Binding[]> {
  const byName = new Map<ByteString, Binding[]>();
  for (const [name, binding] of inventory?.symbols() ?? []) append(byName, name, binding);
  return byName;
}
