import { partitionPoint } from '../../../engine/collections/sorted';
import { type ByteString, toText } from '../../../engine/bytes';
import { getOrCreate } from '../../../engine/collections/maps';
import { nameParts } from '../../../engine/demangle/demangle';
import { type SizeMeasure, type SizePart, sizeParts } from '../../../engine/sizes/size-parts';
import type { Control, ControlValues } from '../../../protocol/editors';
import { Pacer } from '../../../host/pacer';
import { dropDown } from '../views/controls';
import type { SizeTree, TreemapModel } from '../views/model';
import type { ObjectDocument } from './document';

/** Firmware is measured in memory by default, since most of its file is debug info that never reaches the device. */
export function measureControl({ firmware }: ObjectDocument, options: ControlValues): Control & { value: SizeMeasure } {
  return dropDown({ measure: firmware ? 'memory' : 'file', ...options }, 'measure', 'Bytes in', [
    ['file', 'the file'],
    ['memory', 'memory'],
  ]);
}

export async function sizeTreemap(document: ObjectDocument, options: ControlValues): Promise<TreemapModel> {
  const { file, names } = document;
  const measure = measureControl(document, options);
  const grouping = dropDown<string>(options, 'group', 'Group by', [
    ['section', 'section'],
    ['namespace', 'namespace'],
    ...(file.kind === 'relocatable' ? [] : [['unit', 'compile unit'] as const]),
  ]);
  const unitOf = grouping.value === 'unit' ? unitFinder(document) : undefined;
  const root = new Group(measure.value === 'file' ? 'File' : 'Memory', names.readable);
  const pacer = new Pacer();
  for (const part of sizeParts(file, measure.value)) {
    const region = toText(part.region);
    if (part.symbol === undefined) {
      root.add(grouping.value === 'namespace' ? ['[no symbol]', region] : [region, '[no symbol]'], part);
    } else {
      const { scopes, base } = nameParts(part.symbol);
      const top = grouping.value === 'namespace' ? [] : (unitOf?.(part.address!) ?? [region]);
      root.add([...top, ...scopes, base], part);
    }
    if (pacer.isDue) await pacer.rest();
  }
  const problems = unitOf ? document.module.notes.map(({ message }) => `${message}.`) : [];
  return { kind: 'treemap', root, controls: [grouping, measure], problems };
}

/** A section, a folder, a namespace or a name. Overloads and instantiations are demangled only if it is opened. */
class Group implements SizeTree {
  size = 0;
  private readonly kinds: Record<string, number> = {};
  private groups: Map<string, Group> | undefined;
  private readonly parts: SizePart[] = [];

  constructor(
    readonly name: string,
    private readonly readable: (name: ByteString) => string,
  ) {}

  get category(): string {
    return Object.keys(this.kinds).reduce((a, b) => (this.kinds[b] > (this.kinds[a] ?? 0) ? b : a), 'other');
  }

  get children(): ReadonlyMap<string, SizeTree> | undefined {
    const { groups, parts } = this;
    if (parts.length === 0) return groups?.size === 1 && groups.has('[no symbol]') ? undefined : groups;
    if (!groups && (parts.length === 1 || parts[0].symbol === undefined)) return undefined;
    const children = new Map<string, SizeTree>(groups);
    for (const { symbol, size, kind } of parts) {
      let name = symbol === undefined ? '[no symbol]' : this.readable(symbol);
      if (groups?.has(name)) name += ' (symbol)';
      children.set(name, { name, size: size + (children.get(name)?.size ?? 0), category: kind });
    }
    return children;
  }

  add(path: readonly string[], part: SizePart, depth = 0): void {
    this.size += part.size;
    this.kinds[part.kind] = (this.kinds[part.kind] ?? 0) + part.size;
    if (depth === path.length) return void this.parts.push(part);
    const name = path[depth];
    const groups = (this.groups ??= new Map<string, Group>());
    getOrCreate(groups, name, () => new Group(name, this.readable)).add(path, part, depth + 1);
  }
}

/** Finds the path of the compile unit at an address, relative to the folder that all units share. */
function unitFinder({ module }: ObjectDocument): (address: bigint) => string[] | undefined {
  const units = module.compileUnits().filter(({ ranges }) => ranges.length > 0);
  const paths = units.map(({ name }) => toText(name).split(/[\\/]+/));
  let shared = 0;
  while (paths.length > 0 && paths.every((path) => shared < path.length - 1 && path[shared] === paths[0][shared]))
    shared++;
  const ranges = units
    .flatMap((unit, at) => unit.ranges.map((range) => ({ ...range, path: paths[at].slice(shared) })))
    .sort((a, b) => Number(a.start - b.start));
  return (address) => {
    const range = ranges[partitionPoint(ranges.length, (at) => ranges[at].start <= address) - 1];
    return range && address < range.end ? range.path : undefined;
  };
}
