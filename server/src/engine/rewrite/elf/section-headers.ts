// Edits of the sections' headers. Their contents stay as they are.
import { asByteString } from '../../bytes';
import { EM, ET, SHF, SHT } from '../../formats/elf/constants';
import type { Edit, SectionFlag } from '../edit';
import { nameMatcher } from '../names';
import { alignOffset } from './layout';
import type { ElfModel, ElfSection } from './model';

const FLAG_BITS: Partial<Record<SectionFlag, number>> = {
  alloc: SHF.ALLOC,
  code: SHF.EXECINSTR,
  merge: SHF.MERGE,
  strings: SHF.STRINGS,
  exclude: SHF.EXCLUDE,
  large: SHF.X86_64_LARGE,
};
/** The flags that `--set-section-flags` has no name for, and therefore preserves. */
const UNNAMED_FLAGS =
  (SHF.COMPRESSED | SHF.GROUP | SHF.LINK_ORDER | SHF.TLS | SHF.INFO_LINK | SHF.MASKOS | SHF.MASKPROC) & ~SHF.EXCLUDE;
const RELOCATION_PREFIXES: Readonly<Record<number, string>> = {
  [SHT.REL]: '.rel',
  [SHT.RELA]: '.rela',
  [SHT.CREL]: '.crel',
};

export function placeSections(model: ElfModel, edit: Edit): void {
  for (const { section: name, value } of edit.sectionAlignments ?? []) {
    for (const section of model.sections) if (section.name === name) section.alignment = Number(value);
  }
  for (const segment of edit.loadAddressShift ? model.segments : []) {
    if (segment.memorySize === 0n) continue;
    segment.physicalAddress = moved(model, 'a segment', segment.physicalAddress, edit.loadAddressShift!);
  }
  if (!edit.sectionAddresses?.length) return;
  if (model.identity.type !== ET.REL) throw model.error("only a relocatable object's sections can be given addresses");
  const changes = edit.sectionAddresses.map((change) => ({ ...change, matches: nameMatcher([change.sections]) }));
  for (const section of model.sections) {
    const change = changes.findLast(({ matches }) => matches(section.name));
    if (change) section.address = moved(model, String(section), change.relative ? section.address : 0n, change.value);
  }
}

export function setFlagsAndTypes(model: ElfModel, edit: Edit): void {
  for (const { section: name, value } of edit.sectionFlags ?? []) {
    for (const section of model.sections) if (section.name === name) setFlags(model, section, value);
  }
  for (const { section: name, value } of edit.sectionTypes ?? []) {
    for (const section of model.sections) if (section.name === name) setType(section, value);
  }
}

/** A static relocation section is renamed along with its target section, unless it is renamed explicitly. */
export function renameSections(model: ElfModel, { renameSections = [], allocSectionPrefix }: Edit): void {
  const follow = (renamed: ReadonlySet<ElfSection>): void => {
    for (const section of model.sections) {
      if (!section.target || !renamed.has(section.target) || renamed.has(section)) continue;
      const prefix = RELOCATION_PREFIXES[section.type] ?? '';
      if (!(section.flags & SHF.ALLOC)) section.name = asByteString(prefix + section.target.name);
    }
  };
  if (renameSections.length > 0) {
    const renames = new Map(renameSections.map((rename) => [rename.from, rename]));
    const renamed = new Set(model.sections.filter(({ name }) => renames.has(name)));
    for (const section of renamed) {
      const { to, flags } = renames.get(section.name)!;
      section.name = to;
      if (flags) setFlags(model, section, flags);
    }
    follow(renamed);
  }
  if (allocSectionPrefix) {
    const allocated = new Set(model.sections.filter(({ flags }) => flags & SHF.ALLOC));
    for (const section of allocated) section.name = asByteString(allocSectionPrefix + section.name);
    follow(allocated);
  }
}

function setFlags(model: ElfModel, section: ElfSection, flags: readonly SectionFlag[]): void {
  const hasLarge = model.identity.machine === EM.X86_64;
  if (!hasLarge && flags.includes('large')) throw model.error(`${section} cannot be 'large', which is only for x86-64`);
  const preserved = section.flags & UNNAMED_FLAGS & ~(hasLarge ? SHF.X86_64_LARGE : 0);
  const writable = flags.includes('readonly') ? 0 : SHF.WRITE;
  section.flags = flags.reduce((bits, flag) => bits | (FLAG_BITS[flag] ?? 0), preserved | writable);
  section.highFlags = 0;
  const needsBytes = !flags.includes('alloc') || flags.includes('contents') || flags.includes('load');
  if (section.type === SHT.NOBITS && needsBytes) setType(section, SHT.PROGBITS);
}

function setType(section: ElfSection, type: number): void {
  // The offset of a SHT_NOBITS section may not be aligned.
  if (section.type === SHT.NOBITS && type !== SHT.NOBITS)
    section.offset = alignOffset(section.offset, section.alignment);
  section.type = type;
}

function moved(model: ElfModel, what: string, address: bigint, shift: bigint): bigint {
  const result = address + shift;
  if (result === BigInt.asUintN(64, result)) return result;
  const direction = shift < 0n ? 'below 0' : 'beyond 64 bits';
  throw model.error(`the address 0x${address.toString(16)} of ${what} cannot be moved ${direction}`);
}
