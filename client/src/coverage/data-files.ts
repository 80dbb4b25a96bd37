import * as vscode from 'vscode';
import { chooseProfilesRequest, type CoverageData, coverageDataRequest } from '../../../server/src/protocol/coverage';
import { reloadRequest } from '../../../server/src/protocol/workspace';
import type { LanguageServer } from '../connection/language-server';
import { Refresher } from '../connection/refresher';
import { createStatusItem, setContext } from '../workbench/chrome';
import { counted, withoutIcons } from '../workbench/wording';
import type { CoverageOptIn } from './opt-in';

type DataFile = CoverageData['files'][number];

/** Registers the commands that choose and delete profiles. The status bar shows when only some are chosen. */
export function registerDataCommands(server: LanguageServer, optIn: CoverageOptIn): vscode.Disposable {
  const item = createStatusItem('profiles', 'Chosen Profiles');
  item.command = 'binlens.coverage.chooseProfiles';
  item.tooltip = 'Coverage shows only the profiles that you chose. Click to change them.';
  const refresher = new Refresher(server, async (token) => {
    const { isNarrowed, files } = await server.request(coverageDataRequest, {}, token);
    setContext('coverage.hasData', files.length > 0);
    item.text = `$(filter) ${files.filter(({ isChosen }) => isChosen).length} of ${counted(files.length, 'profile')}`;
    if (isNarrowed) item.show();
    else item.hide();
  });
  return vscode.Disposable.from(
    item,
    refresher,
    vscode.commands.registerCommand('binlens.coverage.chooseProfiles', () => {
      optIn.give();
      return chooseProfiles(server);
    }),
    vscode.commands.registerCommand('binlens.coverage.clear', () => clearData(server)),
  );
}

async function chooseProfiles(server: LanguageServer): Promise<void> {
  const { files } = await server.request(coverageDataRequest, {});
  const hint = 'Only the ticked ones count. Tick all to follow new ones too.';
  const paths = await pickFiles(files, ({ isChosen }) => isChosen, 'Choose Profiles', hint);
  if (paths) await server.request(chooseProfilesRequest, { paths: paths.length === files.length ? null : paths });
}

async function clearData(server: LanguageServer): Promise<void> {
  const { files } = await server.request(coverageDataRequest, {});
  const hint = 'The ticked files will be deleted.';
  // Another run recreates raw profiles and `.gcda` files, but a merged profile or a tracefile may be the only copy.
  const paths = await pickFiles(files, ({ isFromRun }) => isFromRun, 'Clear Coverage Data', hint);
  if (!paths?.length) return;
  const question = `Delete ${counted(paths.length, 'file')} of coverage data?`;
  if (!(await vscode.window.showWarningMessage(question, { modal: true, detail: 'This cannot be undone.' }, 'Delete')))
    return;

  const outcomes = await Promise.allSettled(paths.map((path) => vscode.workspace.fs.delete(vscode.Uri.file(path))));
  const failures = outcomes.filter((outcome) => outcome.status === 'rejected');
  for (const { reason } of failures) server.log.error(String(reason));
  if (failures.length > 0)
    void vscode.window.showErrorMessage(
      `${counted(failures.length, 'file')} could not be deleted. The binlens log says why.`,
    );
  await server.request(reloadRequest, {});
}

async function pickFiles(
  files: readonly DataFile[],
  isTicked: (file: DataFile) => boolean,
  title: string,
  placeHolder: string,
): Promise<string[] | undefined> {
  const items = files.map((file) => ({
    label: withoutIcons(vscode.workspace.asRelativePath(file.path)),
    description: `${file.description} · ${new Date(file.modified).toLocaleString()}`,
    picked: isTicked(file),
    path: file.path,
  }));
  items.sort((a, b) => a.label.localeCompare(b.label, 'en', { numeric: true }));
  const picked = await vscode.window.showQuickPick(items, { title, placeHolder, canPickMany: true });
  return picked?.map(({ path }) => path);
}
