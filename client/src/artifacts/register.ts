import * as vscode from 'vscode';
import { reloadRequest } from '../../../server/src/protocol/workspace';
import type { LanguageServer } from '../connection/language-server';
import type { CoverageOptIn } from '../coverage/opt-in';
import { copyBuildFlags } from './build-flags';
import type { ArtifactNode } from './nodes';
import { showSkippedCount } from './status-bar';
import { ArtifactsView } from './view';

export function registerArtifacts(server: LanguageServer, optIn: CoverageOptIn): vscode.Disposable {
  const { registerCommand, executeCommand } = vscode.commands;
  const reload = (): Promise<unknown> => {
    optIn.give();
    return server.state === 'failed' ? server.restart() : server.request(reloadRequest, {});
  };
  const view = new ArtifactsView(server, optIn);
  return vscode.Disposable.from(
    view,
    showSkippedCount(server, (count) => view.setSkippedCount(count)),
    registerCommand('binlens.reload', reload),
    registerCommand('binlens.copyBuildFlags', copyBuildFlags),
    registerCommand('binlens.getStarted', () =>
      executeCommand('workbench.action.openWalkthrough', 'binlens.binlens#tour'),
    ),
    registerCommand('binlens.openSettings', () =>
      executeCommand('workbench.action.openSettings', '@ext:binlens.binlens'),
    ),
    registerCommand(
      'binlens.artifacts.copyPath',
      ({ path }: ArtifactNode) => path && vscode.env.clipboard.writeText(path),
    ),
    registerCommand(
      'binlens.artifacts.reveal',
      ({ path }: ArtifactNode) => path && executeCommand('revealInExplorer', vscode.Uri.file(path)),
    ),
  );
}
