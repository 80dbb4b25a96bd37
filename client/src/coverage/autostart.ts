import { createReadStream } from 'node:fs';
import { buffer } from 'node:stream/consumers';
import * as vscode from 'vscode';
import { globOf } from '../../../server/src/engine/formats/file-names';
import type { LanguageServer } from '../connection/language-server';
import { canHaveCoverage } from '../workbench/languages';
import { isNativeProfile } from './heuristics';
import { settingsNameArtifacts } from './opt-in';

/** These names only suggest that the server is worth starting. The server recognises files by their content. */
const LIKELY_PROFILES = globOf('instr-profile', 'sample-profile', 'gcov-notes', 'lcov', 'bitcode', 'text-ir');
const HEAD_SIZE = 256 << 10;

/** The pause after a search is this many times its duration, so that a huge workspace is seldom searched. */
const SEARCH_BACKOFF_FACTOR = 10;

/** Starts the server once the workspace has a profile of native code, so that other projects do not pay for it. */
export function startWhenProfilesExist(server: LanguageServer): vscode.Disposable {
  let timer: NodeJS.Timeout | undefined;
  let nextSearchAt = 0;

  async function search(): Promise<void> {
    const began = Date.now();
    try {
      if (settingsNameArtifacts() || (await hasNativeProfile())) server.start();
    } catch (error) {
      server.log.warn(`The search for profiles failed, so the server will search instead: ${String(error)}`);
      server.start();
    }
    nextSearchAt = Date.now() + SEARCH_BACKOFF_FACTOR * (Date.now() - began);
  }

  function searchSoon(): void {
    clearTimeout(timer);
    timer = setTimeout(() => void search(), Math.max(0, nextSearchAt - Date.now()));
  }

  // The watcher misses folders in files.watcherExclude, so look again whenever a program may have run.
  function searchIfSourceIsShown(): void {
    if (vscode.window.visibleTextEditors.some(({ document }) => canHaveCoverage(document))) searchSoon();
  }

  const check = async (uri: vscode.Uri): Promise<unknown> => (await isWorthReading(uri)) && server.start();
  const watcher = vscode.workspace.createFileSystemWatcher(LIKELY_PROFILES, false, false, true);
  const triggers: vscode.Disposable = vscode.Disposable.from(
    watcher,
    watcher.onDidCreate(check),
    watcher.onDidChange(check),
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

async function hasNativeProfile(): Promise<boolean> {
  // The first file usually settles it, and a search for one file ends early. `null` overrides files.exclude.
  const [first] = await vscode.workspace.findFiles(LIKELY_PROFILES, null, 1);
  if (!first) return false;
  if (await isWorthReading(first)) return true;
  for (const uri of await vscode.workspace.findFiles(LIKELY_PROFILES, null)) if (await isWorthReading(uri)) return true;
  return false;
}

function isWorthReading(uri: vscode.Uri): Promise<boolean> {
  const readHead = (): Promise<Buffer> => buffer(createReadStream(uri.fsPath, { end: HEAD_SIZE - 1 }));
  return isNativeProfile(vscode.workspace.asRelativePath(uri, false), readHead).catch(() => false);
}
