import type { ObjectFile } from '../../../engine/formats/object-file';
import type { EditorTarget } from '../../../protocol/editors';
import { EDIT_ROWS_COMMAND, FORMAT_NAMES, type RowSelection } from '../../../protocol/rewrite';
import type { RowAction } from '../views/model';

/** Returns the Edit button for selected sections or symbols. An archive's member has none, since it is not a file. */
export function editRowsActions<Item>(
  file: ObjectFile,
  target: EditorTarget,
  noun: RowSelection['noun'],
  nameOf: (item: Item) => string,
): RowAction<Item>[] {
  if (!(file.format in FORMAT_NAMES) || target.inside?.length) return [];
  const run: RowAction<Item>['run'] = (items) => {
    const selection: RowSelection = { noun, names: [...new Set(items.map(nameOf))] };
    return { kind: 'command', command: EDIT_ROWS_COMMAND, arguments: [selection] };
  };
  return [{ id: 'edit', label: 'Edit…', icon: 'edit', needs: 'some', run }];
}
