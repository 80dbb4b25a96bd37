import type { Archive } from '../../../engine/formats/archive/archive';
import { ArchiveSymbols, type SymbolUse } from '../../../engine/archives/symbol-uses';
import type { ControlValues, EditorTarget } from '../../../protocol/editors';
import { Pacer } from '../../../host/pacer';
import { dropDown } from '../views/controls';
import { type TableModel, tableOf } from '../views/model';
import type { SymbolNames } from '../views/names';
import { counted } from '../views/wording';
import { editedMembers, type EditedMember } from './edited-members';
import { openEffect } from './members';

const MAX_LISTED_MEMBERS = 3;

export async function readSymbols(entries: readonly EditedMember[]): Promise<ArchiveSymbols> {
  const symbols = new ArchiveSymbols();
  const pacer = new Pacer();
  for (const [position, { content }] of entries.entries()) {
    if ('object' in content) symbols.add(position, content.object);
    if (content.role === 'unreadable') symbols.problems.push(content.problem);
    if (pacer.isDue) await pacer.rest();
  }
  return symbols;
}

export function unreadMembers({ problems }: ArchiveSymbols): string[] {
  const messages = problems.slice(0, MAX_LISTED_MEMBERS).map(({ message }) => message);
  const more = problems.length - messages.length;
  return more > 0 ? [...messages, `The symbols of ${counted(more, 'more member')} cannot be read.`] : messages;
}

export function symbolsTable(
  symbols: ArchiveSymbols,
  entries: readonly EditedMember[],
  { target, names, options }: { target: EditorTarget; names: SymbolNames; options: ControlValues },
): TableModel {
  const { control, displayName } = names.demangleOption(options);
  const filters = {
    all: () => true,
    defined: ({ isDefined }: SymbolUse) => isDefined,
    needed: ({ isDefined }: SymbolUse) => !isDefined,
    external: ({ name }: SymbolUse) => symbols.definersOf(name).length === 0,
    duplicate: (use: SymbolUse) => symbols.isDuplicate(use),
  };
  const show = dropDown(options, 'show', 'Show', [
    ['all', 'all'],
    ['defined', 'defined'],
    ['needed', 'needed'],
    ['external', 'needed from outside'],
    ['duplicate', 'duplicates'],
  ]);
  const noteOf = (use: SymbolUse): string => {
    if (use.isDefined && !symbols.isDuplicate(use)) return '';
    const others = symbols.definersOf(use.name).filter((other) => other !== use);
    const listed = others.slice(0, MAX_LISTED_MEMBERS).map(({ member }) => `${entries[member].name} (#${member + 1})`);
    const where = listed.join(', ') + (others.length > MAX_LISTED_MEMBERS ? ', …' : '');
    return use.isDefined ? `duplicate: also in ${where}` : others.length > 0 ? `defined in ${where}` : 'from outside';
  };
  return tableOf(symbols.uses.filter(filters[show.value]), {
    noun: 'symbol',
    controls: [show, control],
    problems: unreadMembers(symbols),
    columns: [
      { title: 'Name', type: 'code', grows: true, value: ({ name }) => displayName(name) },
      { title: 'Use', type: 'text', value: ({ isDefined }) => (isDefined ? 'defines' : 'needs') },
      { title: 'Member', type: 'code', action: 'open', value: ({ member }) => entries[member].name },
      { title: '#', type: 'number', value: ({ member }) => member + 1 },
      { title: 'nm', type: 'code', value: ({ letter }) => letter },
      { title: 'Note', type: 'text', value: noteOf, isUnsearched: true },
    ],
    tone: (use) => (symbols.isDuplicate(use) ? 'warning' : use.isDefined ? undefined : 'muted'),
    keywords: ({ name }) => name,
    links: { open: ({ member }) => openEffect(entries[member], target) },
  });
}

/** Lists the symbol index as it is stored, without the unsaved edits. */
export function indexTable(
  archive: Archive,
  { target, names, options }: { target: EditorTarget; names: SymbolNames; options: ControlValues },
): TableModel {
  const { control, displayName } = names.demangleOption(options);
  const stored = editedMembers(archive);
  const rows = [archive.index(), archive.ecIndex()].flatMap(
    (index, isEc) => index?.names.map((name, at) => ({ name, member: index.members[at], isEc })) ?? [],
  );
  const memberOf = ({ member, isEc }: (typeof rows)[number]): string =>
    (stored[member]?.name ?? '(no member starts there)') + (isEc ? ' (ARM64EC)' : '');
  return tableOf(rows, {
    noun: 'symbol',
    note: target.copy && 'as it was before the edits; saving rebuilds it',
    empty: archive.hasIndex ? 'The index is empty.' : 'This archive has no index. Saving it writes one.',
    controls: [control],
    columns: [
      { title: 'Name', type: 'code', grows: true, value: ({ name }) => displayName(name) },
      { title: '#', type: 'number', value: ({ member }) => (stored[member] ? member + 1 : undefined) },
      { title: 'Member', type: 'code', action: 'open', value: memberOf },
    ],
    tone: ({ member }) => (stored[member] ? undefined : 'error'),
    keywords: ({ name }) => name,
    links: { open: ({ member }) => stored[member] && openEffect(stored[member], target) },
  });
}
