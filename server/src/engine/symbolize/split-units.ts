import { toText } from '../bytes';
import { AT } from '../formats/dwarf/constants';
import { Dwarf } from '../formats/dwarf/dwarf';
import { joinPath } from '../formats/dwarf/line-header';
import { findInPackage } from '../formats/dwarf/package-index';
import { DwarfSections } from '../formats/dwarf/sections';
import { Unit } from '../formats/dwarf/unit';
import type { DebugInfoNote } from './debug-info';
import type { DebugSearch } from './debug-search';

/** Finds the DIEs that `-gsplit-dwarf` left out of a program: in its `.dwp` package, or in `.dwo` files. */
export class SplitUnits {
  private packages: DwarfSections[] | undefined;

  /** `binaries` are the program and, where that is another file, the one with its DWARF. */
  constructor(
    private readonly binaries: readonly string[],
    private readonly search: DebugSearch,
  ) {}

  find(skeleton: Unit): Unit | DebugInfoNote {
    const { search } = this;
    const id = skeleton.dwoId();
    for (const sections of id === undefined ? [] : (this.packages ??= this.openPackages())) {
      const unit = search.guard(() => {
        const share = findInPackage(sections, id!);
        return share && matchingUnit(share, skeleton);
      });
      if (unit) return unit;
    }

    const name = skeleton.dwoName() ?? '';
    const recorded = toText(joinPath(skeleton.root.string(AT.comp_dir) ?? '', name));
    const candidates = [recorded, ...this.binaries.flatMap((binary) => search.nearby(toText(name), binary))];
    const unit = search.first(candidates, (file) => matchingUnit(DwarfSections.of(search.open(file), true), skeleton));
    if (unit) return unit;
    const stale = candidates.find((file) => search.isFile(file));
    const problem = stale ? `${stale} is from another build` : `${recorded} is missing`;
    return {
      kind: 'incomplete',
      message: `${problem}, and no .dwp package holds its unit, so inlined calls are not shown`,
    };
  }

  private openPackages(): DwarfSections[] {
    const { search, binaries } = this;
    const stems = [...binaries, ...binaries.map((binary) => binary.replace(/\.debug$/, ''))];
    const named = search.options.dwp;
    const candidates = named ? [named] : stems.flatMap((stem) => search.nearby(`${stem}.dwp`, stem));
    return [...new Set(candidates)].flatMap(
      (file) => search.first([file], () => DwarfSections.of(search.open(file), true)) ?? [],
    );
  }
}

function matchingUnit(sections: DwarfSections, skeleton: Unit): Unit | undefined {
  for (const unit of new Dwarf(sections, skeleton.dwarf.space, { skeleton }).units()) {
    if (!(unit instanceof Unit)) throw unit;
    if (unit.header.typeOffset === undefined && unit.dwoId() === skeleton.dwoId()) return unit;
  }
  return undefined;
}
