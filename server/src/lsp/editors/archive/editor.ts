import { Archive } from '../../../engine/formats/archive/archive';
import type { ArchiveSymbols } from '../../../engine/archives/symbol-uses';
import { objectFormatOf } from '../../../engine/formats/registry';
import { disk } from '../../../host/disk';
import type { Fact, FactsView } from '../../../protocol/editors';
import { FactsBuilder } from '../views/facts';
import type { Editor } from '../views/model';
import { SymbolNames } from '../views/names';
import { counted, grouped, roundedSize, sizeFact, totalFacts } from '../views/wording';
import { editedMembers, type EditedMember } from './edited-members';
import { editEffect, memberFormat, membersTable, totalsOf } from './members';
import { indexTable, readSymbols, symbolsTable, unreadMembers } from './symbols';

const KIND_NAMES = { gnu: 'GNU', gnu64: 'GNU 64-bit', bsd: 'BSD', darwin: 'BSD', darwin64: 'BSD 64-bit', coff: 'COFF' };

export const archiveEditor: Editor = {
  id: 'archive',
  recognises: (source) => objectFormatOf(source) === 'archive',
  open({ source, target }) {
    const archive = new Archive(source, disk);
    const entries = editedMembers(archive, target.edits);
    // Saving would drop all that follows the damage, and a slice cannot be written alone.
    const isEditable = target.edits !== undefined && !target.inside?.length && !archive.damage;
    const names = new SymbolNames();
    let symbols: Promise<ArchiveSymbols> | undefined;
    const symbolsOf = (): Promise<ArchiveSymbols> => (symbols ??= readSymbols(entries));
    return {
      summary: [
        describeKind(archive),
        counted(entries.length, 'member'),
        ...(target.copy ? [] : [roundedSize(source.size)]),
      ],
      problems: archive.damage ? [`What follows the members listed cannot be read: ${archive.damage.detail}`] : [],
      actions: isEditable
        ? [{ id: 'add', label: 'Add Files…', icon: 'add', run: () => editEffect({ kind: 'add' }) }]
        : [],
      tabs: ['Members', 'Symbols', 'Index', 'Overview'].map((label) => ({
        label,
        view: { name: label.toLowerCase() },
      })),
      views: {
        members: () => membersTable(entries, target, isEditable),
        symbols: async (options) => symbolsTable(await symbolsOf(), entries, { target, names, options }),
        index: (options) => indexTable(archive, { target, names, options }),
        overview: async () => overview(archive, entries, await symbolsOf()),
      },
    };
  },
};

function describeKind({ kind, thin }: Archive): string {
  return `${KIND_NAMES[kind]}${thin ? ' thin' : ''} archive`;
}

function overview(archive: Archive, entries: readonly EditedMember[], symbols: ArchiveSymbols): FactsView {
  const distinct = (name: string, test: (use: ArchiveSymbols['uses'][number]) => boolean): Fact => ({
    name,
    value: grouped(new Set(symbols.uses.filter(test).map((use) => use.name)).size),
  });
  const formats = new Map<string, number>();
  for (const format of entries.map(memberFormat)) formats.set(format, (formats.get(format) ?? 0) + 1);
  const totals = entries.flatMap((entry) => totalsOf(entry) ?? []);
  const sum = (key: 'text' | 'data' | 'bss'): bigint => totals.reduce((all, each) => all + each[key], 0n);
  const view = new FactsBuilder()
    .group(
      'File',
      () => [{ name: 'Format', value: describeKind(archive) }, sizeFact('Size', archive.source.size)],
      () => ({ name: 'Index', value: archive.hasIndex ? counted(archive.index()!.names.length, 'symbol') : 'none' }),
    )
    .group('Members', () => [...formats].map(([name, count]) => ({ name, value: grouped(count) })))
    .group('Sizes of all members', () =>
      totals.length > 0 ? totalFacts({ text: sum('text'), data: sum('data'), bss: sum('bss') }) : [],
    )
    .group('Symbols', () => [
      distinct('Defined', ({ isDefined }) => isDefined),
      distinct('Needed from outside', ({ name }) => symbols.definersOf(name).length === 0),
      distinct('Duplicates', (use) => symbols.isDuplicate(use)),
    ])
    .view();
  return { ...view, problems: [...(view.problems ?? []), ...unreadMembers(symbols)] };
}
