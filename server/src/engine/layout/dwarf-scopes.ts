import { attempt, InputError, MAX_TYPE_DEPTH } from '../bytes';
import { upperBound } from '../collections/sorted';
import { AT, TAG } from '../formats/dwarf/constants';
import type { Die } from '../formats/dwarf/die';
import type { Unit } from '../formats/dwarf/unit';
import { valuePosition } from '../formats/dwarf/abbreviations';

export const RECORD_TAGS: ReadonlySet<number> = new Set([TAG.structure_type, TAG.class_type, TAG.union_type]);
export const NAMED_TAGS: ReadonlySet<number> = new Set([...RECORD_TAGS, TAG.enumeration_type, TAG.typedef]);

const NO_SCOPE = 0;

/** Lists a unit's named types and their scopes. A DIE does not know its parent, so one pass finds all parents. */
export class UnitScopes {
  /** The offsets of the unit's records, enums, typedefs and `DW_TAG_imported_unit` DIEs. */
  readonly entries: number[] = [];
  /** The error that ended the pass early, if any. */
  readonly damage: InputError | undefined;
  private readonly offsets: number[] = [];
  private readonly parents: number[] = [];
  private typedefs: Map<number, number> | undefined;

  constructor(private readonly unit: Unit) {
    const outcome = attempt(() => this.walk());
    this.damage = outcome instanceof InputError ? outcome : undefined;
  }

  /** Returns the namespace, record or function that encloses a type or a namespace. */
  parentOf({ offset }: Die): Die | undefined {
    const row = upperBound(this.offsets, offset) - 1;
    const parent = this.offsets[row] === offset ? this.parents[row] : NO_SCOPE;
    return parent === NO_SCOPE ? undefined : this.unit.dieAt(parent);
  }

  /** Returns the typedef that names an anonymous type, as in `typedef struct { ... } Name`. */
  typedefOf({ offset }: Die): Die | undefined {
    if (!this.typedefs) {
      this.typedefs = new Map();
      for (const entry of this.entries.toReversed()) {
        const die = this.unit.dieAt(entry)!;
        const target = die.tag === TAG.typedef ? attempt(() => die.reference(AT.type)) : undefined;
        if (!(target instanceof InputError) && target?.unit === this.unit) this.typedefs.set(target.offset, entry);
      }
    }
    const found = this.typedefs.get(offset);
    return found === undefined ? undefined : this.unit.dieAt(found);
  }

  private walk(): void {
    const { abbreviations, header } = this.unit;
    const cursor = this.unit.cursor().seek(header.headerSize);
    const outer: number[] = [];
    let scope = NO_SCOPE;
    let depth = 0;
    while (!cursor.atEnd) {
      const offset = cursor.position;
      const code = cursor.uleb();
      if (code === 0) {
        const enclosing = outer.pop() ?? NO_SCOPE;
        if (enclosing !== scope) depth--;
        scope = enclosing;
        continue;
      }
      const abbreviation = abbreviations.get(code);
      const { tag } = abbreviation;
      cursor.seek(valuePosition(cursor, cursor.position, abbreviation, abbreviation.forms.length, header));
      const isType = NAMED_TAGS.has(tag);
      if (isType || tag === TAG.imported_unit) this.entries.push(offset);
      if (isType || tag === TAG.namespace) {
        this.offsets.push(offset);
        this.parents.push(scope);
      }
      if (!abbreviation.hasChildren) continue;
      outer.push(scope);
      if (!isType && tag !== TAG.namespace && tag !== TAG.subprogram) continue;
      scope = offset;
      // Each type's name spells out every scope around it.
      if (++depth > MAX_TYPE_DEPTH) throw cursor.error('namespaces and records are nested too deeply');
    }
  }
}
