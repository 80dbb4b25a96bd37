import { toText } from '../../../engine/bytes';
import { getOrCreate, groupBy } from '../../../engine/collections/maps';
import { CoffImportFile } from '../../../engine/formats/coff/import-file';
import { type SizeTotals, sizeTotals } from '../../../engine/sizes/sizes';
import { ARCHIVE_COMMANDS, type EditRequest } from '../../../protocol/archive-edits';
import type { Effect, EditorTarget } from '../../../protocol/editors';
import { orBlank } from '../tables/cells';
import type { TableColumn, RowAction, TableModel } from '../views/model';
import { canMove, type EditedMember } from './edited-members';

const ROLE_LABELS = {
  'rust-metadata': 'Rust metadata',
  archive: 'archive',
  universal: 'universal binary',
  data: 'not an object file',
};

export function membersTable(entries: readonly EditedMember[], target: EditorTarget, isEditable: boolean): TableModel {
  const totals = new Map<EditedMember, SizeTotals | undefined>();
  const total = (title: keyof SizeTotals): TableColumn => ({
    title,
    type: 'number',
    value: (row) => getOrCreate(totals, entries[row], totalsOf)?.[title],
  });
  const byName = groupBy(entries, ({ name }) => name);
  const noteOf = (entry: EditedMember): string => {
    const detail = detailOf(entry);
    const shared = !detail && byName.get(entry.name)!.length > 1 && 'shares its name';
    return [entry.edit, detail, shared].filter(Boolean).join(', ');
  };
  return {
    kind: 'table',
    count: entries.length,
    noun: 'member',
    columns: [
      { title: '#', type: 'number', value: (row) => row + 1 },
      { title: 'Name', type: 'code', maxWidth: 48, value: (row) => entries[row].name },
      { title: 'Format', type: 'text', value: (row) => memberFormat(entries[row]) },
      { title: 'Size', type: 'number', value: (row) => entries[row].size },
      ...(['text', 'data', 'bss'] as const).map(total),
      { title: 'Note', type: 'text', grows: true, value: (row) => noteOf(entries[row]) },
    ],
    tone: (row) => (entries[row].content.role === 'unreadable' ? 'error' : entries[row].edit && 'good'),
    actions: [
      {
        id: 'open',
        label: 'Open Member',
        icon: 'go-to-file',
        needs: 'one',
        key: 'Enter',
        run: ([row]) => openEffect(entries[row], target),
      },
      {
        id: 'extract',
        label: 'Extract…',
        icon: 'export',
        needs: 'some',
        run: (positions) => ({ kind: 'command', command: ARCHIVE_COMMANDS.extract, arguments: [target, positions] }),
      },
      ...(isEditable ? editActions(entries.length) : []),
    ],
  };
}

export function openEffect(entry: EditedMember, archive: EditorTarget): Effect {
  return { kind: 'open', name: entry.name, target: entry.targetFrom(archive) };
}

export function editEffect(request: EditRequest): Effect {
  return { kind: 'command', command: ARCHIVE_COMMANDS.edit, arguments: [request] };
}

export function totalsOf({ content }: EditedMember): SizeTotals | undefined {
  if (content.role !== 'object') return undefined;
  return orBlank(() => (content.object.sections().length > 0 ? sizeTotals(content.object) : undefined));
}

export function memberFormat(entry: EditedMember): string {
  const { content } = entry;
  if ('object' in content) return content.object.formatName;
  return content.role === 'unreadable' ? (entry.isMissing ? 'missing' : 'unreadable') : ROLE_LABELS[content.role];
}

function editActions(count: number): RowAction[] {
  const move = (by: -1 | 1, way: string): RowAction => ({
    id: `move${way}`,
    label: `Move ${way}`,
    icon: `arrow-${way.toLowerCase()}`,
    key: `Alt+Arrow${way}`,
    needs: 'some',
    inOrder: true,
    run: (positions) => (canMove(count, positions, by) ? editEffect({ kind: 'move', positions, by }) : undefined),
  });
  return [
    {
      id: 'replace',
      label: 'Replace…',
      icon: 'replace',
      needs: 'one',
      run: ([position]) => editEffect({ kind: 'replace', position }),
    },
    move(-1, 'Up'),
    move(1, 'Down'),
    {
      id: 'delete',
      label: 'Delete',
      icon: 'trash',
      key: 'Delete',
      needs: 'some',
      run: (positions) => editEffect({ kind: 'delete', positions }),
    },
  ];
}

function detailOf({ content }: EditedMember): string | undefined {
  if (content.role === 'unreadable') return content.problem.detail;
  if (content.role !== 'import' || !(content.object instanceof CoffImportFile)) return undefined;
  const { symbolName, importType, dll, nameType, ordinalOrHint } = content.object;
  return `${toText(symbolName)}: ${importType} from ${toText(dll)}${nameType === 'ordinal' ? `, ordinal ${ordinalOrHint}` : ''}`;
}
