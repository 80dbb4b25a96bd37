import { attempt, InputError } from '../../bytes';
import { upperBound } from '../../collections/sorted';
import type { ObjectFile } from '../object-file';
import { AddressSpace } from './address-space';
import type { Die } from './die';
import { DwarfSections, findSections } from './sections';
import { Unit } from './unit';
import { readUnitHeader, unitEnd } from './unit-header';
import { UnitMemory } from './unit-memory';

export interface DwarfLinks {
  /** Opens the supplementary file, into which dwz moved shared DIEs. It is called once, on first use. */
  readonly supplement?: () => Dwarf | undefined;
  /** The skeleton unit in the program, if this is a `.dwo` file or a unit's contribution to a package. */
  readonly skeleton?: Unit;
}

export function hasDwarf(object: ObjectFile): boolean {
  return findSections(object, 'info').length > 0;
}

/** One file's DWARF. Opening reads nothing; a unit is read by position when first asked for. */
export class Dwarf {
  readonly memory: UnitMemory;
  private readonly opened = new Map<number, Unit | InputError>();
  private offsets: number[] | undefined;
  private typeUnits: Map<bigint, Unit> | undefined;
  private linkedSupplement: { dwarf: Dwarf | undefined } | undefined;

  constructor(
    readonly sections: DwarfSections,
    readonly space: AddressSpace,
    readonly links: DwarfLinks = {},
  ) {
    this.memory = links.skeleton?.dwarf.memory ?? new UnitMemory();
  }

  static of(object: ObjectFile, links?: DwarfLinks): Dwarf {
    return new Dwarf(DwarfSections.of(object), AddressSpace.of(object), links);
  }

  /** Returns the offset of each unit in `.debug_info`. */
  unitOffsets(): readonly number[] {
    return (this.offsets ??= this.listUnits('info'));
  }

  /** Yields the units of `.debug_info` and then of `.debug_types`, with an error in place of a damaged unit. */
  *units(): Generator<Unit | InputError> {
    for (const offset of this.unitOffsets()) {
      const unit = attempt(() => this.unit(offset));
      if (unit instanceof Unit || attempt(() => this.isEmptyUnit(offset)) !== true) yield unit;
    }
    for (const offset of this.listUnits('types')) {
      yield attempt(() => new Unit(this, readUnitHeader(this.sections, 'types', offset)));
    }
  }

  /** Returns the unit that starts at an offset of `.debug_info`. */
  unit(offset: number): Unit {
    let unit = this.opened.get(offset);
    if (!unit) {
      unit = attempt(() => new Unit(this, readUnitHeader(this.sections, 'info', offset)));
      this.opened.set(offset, unit);
    }
    if (unit instanceof InputError) throw unit;
    return unit;
  }

  /** Returns the DIE at an offset of `.debug_info`. */
  dieAt(offset: number): Die | undefined {
    const offsets = this.unitOffsets();
    const start = offsets[upperBound(offsets, offset) - 1];
    return start === undefined ? undefined : this.unit(start).dieAt(offset - start);
  }

  typeWithSignature(signature: bigint): Die | undefined {
    if (!this.typeUnits) {
      this.typeUnits = new Map();
      for (const unit of this.units()) {
        if (unit instanceof Unit && unit.header.typeOffset !== undefined) this.typeUnits.set(unit.header.id!, unit);
      }
    }
    const unit = this.typeUnits.get(signature);
    return unit?.dieAt(unit.header.typeOffset!);
  }

  supplement(): Dwarf | undefined {
    return (this.linkedSupplement ??= { dwarf: this.links.supplement?.() }).dwarf;
  }

  /** Older versions of dsymutil leave the header of a unit whose DIEs they have all dropped. */
  private isEmptyUnit(offset: number): boolean {
    const { size, headerSize } = readUnitHeader(this.sections, 'info', offset);
    return size === headerSize;
  }

  /** A unit whose length is wrong ends the list, and reports its damage when it is opened. */
  private listUnits(section: 'info' | 'types'): number[] {
    const offsets: number[] = [];
    const { size } = this.sections.source(section);
    for (let offset = 0; offset < size;) {
      const end = attempt(() => unitEnd(this.sections, section, offset));
      // Some linkers pad between units with zeros, which read as empty units.
      if (end !== offset + 4) offsets.push(offset);
      if (end instanceof InputError) break;
      offset = end;
    }
    return offsets;
  }
}
