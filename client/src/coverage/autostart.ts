import * as vscode from 'vscode';
import type { LanguageServer } from '../connection/language-server';
import { isCompiledSource } from './languages';

/** Only a hint that the server is worth starting: the server itself knows files by their content. */
const LIKELY_PROFILES = '**/*.{profraw,profdata,proftext,prof,afdo,gcno,info,lcov,bc,ll}';

/** After a search, rest this many times as long as it took, so that a huge workspace is searched seldom. */
const REST_PER_SEARCH = 10;

/** Keeps a project that has no coverage from paying for a server. */
export function startWhenProfilesExist(server: LanguageServer): vscode.Disposable {
  let timer: NodeJS.Timeout | undefined;
  let nextSearchAt = 0;

  async function search(): Promise<void> {
    const began = Date.now();
    try {
      // `null` also searches what files.exclude hides.
      if (settingsNameArtifacts() || (await vscode.workspace.findFiles(LIKELY_PROFILES, null, 1)).length > 0) {
        server.start();
      }
    } catch (error) {
      server.log.warn(`The search for profiles failed, so the server will search instead: ${String(error)}`);
      server.start();
    }
    nextSearchAt = Date.now() + REST_PER_SEARCH * (Date.now() - began);
  }

  function searchSoon(): void {
    clearTimeout(timer);
    timer = setTimeout(() => void search(), Math.max(0, nextSearchAt - Date.now()));
  }

  // The watcher misses folders in files.watcherExclude, so look again whenever a program may have run.
  function searchIfSourceIsShown(): void {
    if (vscode.window.visibleTextEditors.some(({ document }) => isCompiledSource(document))) searchSoon();
  }

  const watcher = vscode.workspace.createFileSystemWatcher(LIKELY_PROFILES, false, false, true);
  const triggers: vscode.Disposable = vscode.Disposable.from(
    watcher,
    watcher.onDidCreate(() => server.start()),
    watcher.onDidChange(() => server.start()),
    vscode.workspace.onDidChangeWorkspaceFolders(searchSoon),
    vscode.workspace.onDidChangeConfiguration((change) => change.affectsConfiguration('binlens') && searchSoon()),
    vscode.window.onDidChangeActiveTextEditor(searchIfSourceIsShown),
    vscode.window.onDidChangeWindowState(({ focused }) => focused && searchIfSourceIsShown()),
    vscode.window.onDidEndTerminalShellExecution(searchIfSourceIsShown),
    vscode.tasks.onDidEndTask(searchIfSourceIsShown),
    vscode.debug.onDidTerminateDebugSession(searchIfSourceIsShown),
    server.onDidChangeState(() => void triggers.dispose()),
    { dispose: () => clearTimeout(timer) },
  );
  searchSoon();
  return triggers;
}

function settingsNameArtifacts(): boolean {
  return [undefined, ...(vscode.workspace.workspaceFolders ?? [])].some((folder) => {
    const settings = vscode.workspace.getConfiguration('binlens.coverage', folder);
    return ['binaries', 'profiles'].some((key) => settings.get<string[] | null>(key)?.length);
  });
}
