// A group section is a word of flags, and then the numbers of its members.
import { MemorySource } from '../../bytes';
import { GRP_COMDAT, STB } from '../../formats/elf/constants';
import type { ElfModel, ElfSection } from './model';
import { WordView } from './word-view';

const WORD = 4;

export function readGroup(model: ElfModel, group: ElfSection, sections: readonly ElfSection[]): void {
  if (group.size === 0 || group.size % WORD !== 0) throw model.error(`${group} is not a list of sections`);
  const { view, start } = model.viewOf(group);
  group.groupFlags = view.u32(start);
  group.members = [];
  for (let at = WORD; at < group.size; at += WORD)
    group.members.push(model.referencedSection(group, view.u32(start + at), sections));
}

/** Without a `numbering` the symbols keep their numbers. */
export function buildGroups(model: ElfModel, numbering: Uint32Array | undefined): void {
  const groups = model.sections.filter(({ members }) => members);
  const bytes = Buffer.allocUnsafe(groups.reduce((size, { members }) => size + WORD * (members!.length + 1), 0));
  const all = new MemorySource('', bytes);
  const view = new WordView(bytes, model.identity.encoding);
  let at = 0;
  for (let i = 0; i < groups.length; i++) {
    const group = groups[i];
    const members = group.members!;
    // Linkers merge COMDAT groups by name, which a signature that is local is meant to prevent.
    const isPrivate = group.link && model.symbols.bindings[group.info] === STB.LOCAL;
    view.setU32(at, isPrivate ? group.groupFlags & ~GRP_COMDAT : group.groupFlags);
    for (let member = 0; member < members.length; member++)
      view.setU32(at + WORD * (member + 1), members[member].index);
    group.setContents(all, at, WORD * (members.length + 1));
    group.info = !group.link ? 0 : numbering ? numbering[group.info] : group.info;
    at += group.size;
  }
}
