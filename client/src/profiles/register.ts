import { basename, dirname, join } from 'node:path';
import * as vscode from 'vscode';
import {
  COMPARE_PROFILES_COMMAND,
  MERGE_PROFILES_COMMAND,
  mergeProfilesRequest,
} from '../../../server/src/protocol/profiles';
import { counted } from '../../../server/src/protocol/wording';
import type { LanguageServer } from '../connection/language-server';
import { partUri } from '../editors/document';
import { showFailure } from '../rewrite/wording';
import { pickProfiles, pickWeights } from './pickers';

const VIEW_TYPE = 'binlens.profile';

/** The explorer passes the file that was clicked and then the selection. An editor passes its document and its file. */
export function registerProfiles(server: LanguageServer): vscode.Disposable {
  const pathsOf = (given: unknown): string[] =>
    typeof given === 'string' ? [given] : Array.isArray(given) ? given.map(({ fsPath }: vscode.Uri) => fsPath) : [];
  return vscode.Disposable.from(
    vscode.commands.registerCommand(MERGE_PROFILES_COMMAND, (_, given) => merge(server, pathsOf(given))),
    vscode.commands.registerCommand(COMPARE_PROFILES_COMMAND, (_, given) => compare(pathsOf(given))),
  );
}

async function merge(server: LanguageServer, selected: string[]): Promise<void> {
  const paths = selected.length > 0 ? selected : await pickProfiles('Profiles to Merge', true);
  const inputs = paths.length > 0 ? await pickWeights(paths) : undefined;
  if (!inputs) return;
  const defaultUri = vscode.Uri.file(join(dirname(paths[0]), 'merged.profdata'));
  const output = await vscode.window.showSaveDialog({ title: 'Save Merged Profile', defaultUri });
  if (!output) return;
  const warnings = await vscode.window.withProgress(
    { location: vscode.ProgressLocation.Notification, title: 'Merging profiles', cancellable: true },
    async (_, token) => {
      try {
        return (await server.request(mergeProfilesRequest, { inputs, output: output.fsPath }, token)).warnings;
      } catch (error) {
        if (!token.isCancellationRequested) showFailure('Nothing was merged', error);
        return undefined;
      }
    },
  );
  if (!warnings) return;
  await vscode.commands.executeCommand('vscode.openWith', output, VIEW_TYPE);
  for (const warning of warnings) server.log.warn(warning);
  if (warnings.length === 0) return;
  const message = `The profiles were merged, with ${counted(warnings.length, 'warning')}.`;
  if (await vscode.window.showWarningMessage(message, 'Show Log')) server.log.show();
}

async function compare(selected: string[]): Promise<void> {
  const [file] = selected.length > 0 ? selected.slice(-1) : await pickProfiles('Profile to Compare', false);
  if (file === undefined) return;
  const [baseline] = selected.length > 1 ? selected : await pickProfiles(`Baseline for ${basename(file)}`, false, file);
  if (baseline === undefined) return;
  const uri = partUri(`${basename(baseline)} ↔ ${basename(file)}`, { file, options: { baseline } });
  await vscode.commands.executeCommand('vscode.openWith', uri, VIEW_TYPE);
}
