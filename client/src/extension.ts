import * as vscode from 'vscode';
import { registerArtifacts } from './artifacts/register';
import { LanguageServer } from './connection/language-server';
import { registerConnection } from './connection/register';
import { CoverageOptIn } from './coverage/opt-in';
import { registerCoverage } from './coverage/register';
import { registerEditors } from './editors/register';
import { registerHotness } from './hotness/register';
import { registerProfiles } from './profiles/register';
import { registerRewrite } from './rewrite/register';
import { registerTraces } from './traces/register';

let server: LanguageServer | undefined;

/** Only registers things: no file is read and no process is started until a feature has something to show. */
export function activate(context: vscode.ExtensionContext): void {
  const log = vscode.window.createOutputChannel('binlens', { log: true });
  const optIn = new CoverageOptIn();
  server = new LanguageServer(
    context.asAbsolutePath('dist/binlens.js'),
    (context.storageUri ?? context.globalStorageUri).fsPath,
    log,
    (uri) => optIn.hides(uri),
  );
  context.subscriptions.push(
    log,
    registerConnection(server),
    registerCoverage(server, optIn, context.workspaceState),
    registerHotness(server, context.workspaceState),
    registerArtifacts(server, optIn),
    registerTraces(server),
    registerEditors(server, context),
    registerProfiles(server),
    registerRewrite(server, context.storageUri ?? context.globalStorageUri),
  );
}

export async function deactivate(): Promise<void> {
  await server?.stop();
}
