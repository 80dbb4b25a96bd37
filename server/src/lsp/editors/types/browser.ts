import { attempt, InputError } from '../../../engine/bytes';
import { getOrCreate } from '../../../engine/collections/maps';
import { type RecordLayout, RecordLayouts } from '../../../engine/layout/layout';
import { NO_TYPES_ADVICE } from '../../../engine/layout/open';
import type { NamedType, RecordType, TypeCatalog } from '../../../engine/layout/types';
import { DebugSearch } from '../../../engine/symbolize/debug-search';
import { disk } from '../../../host/disk';
import { Pacer } from '../../../host/pacer';
import type { EditorContext } from '../views/model';
import { RequestFailure } from '../../request-failure';

export type OpenCatalog = (search: DebugSearch) => TypeCatalog | undefined;

/** The figures of a layout that the list of types shows. */
export type WasteFigures = Pick<RecordLayout, 'wasted' | 'holeBytes' | 'padding'>;

const MAX_PROBLEMS = 3;
/** The number of types that are scanned between two checks of the clock. */
const BATCH_SIZE = 256;

/** The types of the file that an editor shows. Nothing is read until a type is asked for. */
export class TypeBrowser {
  readonly layouts = new RecordLayouts();
  private readonly notes = new Set<string>();
  private readonly lists = new Map<boolean, Promise<NamedType[]>>();
  private readonly figures = new WeakMap<RecordType, WasteFigures | InputError>();
  private opened: TypeCatalog | undefined;

  constructor(
    readonly context: EditorContext,
    private readonly open: OpenCatalog,
  ) {}

  /** Returns messages about what was missing or damaged. */
  problems(): string[] {
    const more = this.notes.size - MAX_PROBLEMS;
    const first = [...this.notes].slice(0, MAX_PROBLEMS).map((note) => `${note}.`);
    return more > 0 ? [...first, `And ${more} more.`] : first;
  }

  list(typedefs: boolean): Promise<NamedType[]> {
    return getOrCreate(this.lists, typedefs, () => this.scan(typedefs));
  }

  async find(id: string): Promise<NamedType> {
    // DWARF has no index of its types.
    if (this.catalog().format === 'DWARF') await this.list(false);
    const type = this.catalog().byId(id);
    if (!type) throw new RequestFailure('The file no longer has this type.');
    return type;
  }

  /** Returns undefined for a damaged type. The type's layout view shows the error. */
  figuresOf(type: NamedType): WasteFigures | undefined {
    if (type.kind !== 'record') return undefined;
    const measure = (): WasteFigures => {
      const { wasted, holeBytes, padding } = this.layouts.of(type);
      return { wasted, holeBytes, padding };
    };
    const figures = getOrCreate(this.figures, type, () => attempt(measure));
    return figures instanceof InputError ? undefined : figures;
  }

  /** Returns the types that waste at least one byte. */
  async wasteful(types: readonly NamedType[]): Promise<NamedType[]> {
    const pacer = new Pacer();
    const found: NamedType[] = [];
    for (const type of types) {
      if (this.figuresOf(type)?.wasted) found.push(type);
      if (pacer.isDue) await pacer.rest();
    }
    return found;
  }

  private catalog(): TypeCatalog {
    this.opened ??= this.open(new DebugSearch(disk, {}, ({ message }) => this.notes.add(message)));
    if (this.opened) return this.opened;
    throw new RequestFailure([...this.problems(), `This file describes no types; ${NO_TYPES_ADVICE}.`].join(' '));
  }

  private async scan(typedefs: boolean): Promise<NamedType[]> {
    const found: NamedType[] = [];
    const pacer = new Pacer();
    for (const type of this.catalog().scan({ typedefs })) {
      if (type instanceof InputError) this.notes.add(type.message);
      else if (found.push(type) % BATCH_SIZE === 0 && pacer.isDue) await pacer.rest();
    }
    return found;
  }
}
