import { type Stats, unwatchFile, watchFile } from 'node:fs';
import * as vscode from 'vscode';
import type { EditorTarget } from '../../../server/src/protocol/editors';

/** The scheme of a part of a file, such as a member of an archive. The query holds its `EditorTarget`. */
const PART_SCHEME = 'binlens-part';
/** Polling also sees build folders that the editor's watcher excludes, and files outside the workspace. */
const POLL_MS = 500;

export function partUri(name: string, target: EditorTarget): vscode.Uri {
  const path = `${vscode.Uri.file(target.file).path}/${name.replace(/.*[\\/]/, '')}`;
  return vscode.Uri.from({ scheme: PART_SCHEME, path, query: JSON.stringify(target) });
}

/** A file that is open in a custom editor. Only the server reads its contents. */
export class BinaryDocument implements vscode.CustomDocument {
  protected readonly changed = new vscode.EventEmitter<void>();
  private readonly stored: EditorTarget | undefined;

  readonly onDidChange = this.changed.event;

  constructor(
    readonly uri: vscode.Uri,
    private readonly onDispose: (file: string) => void,
  ) {
    if (uri.scheme === PART_SCHEME) this.stored = JSON.parse(uri.query) as EditorTarget;
    else if (uri.scheme === 'file') this.stored = { file: uri.fsPath };
    if (this.stored) watchFile(this.stored.file, { interval: POLL_MS, persistent: false }, this.onPoll);
  }

  get target(): EditorTarget {
    if (this.stored) return this.stored;
    throw new Error(
      `binlens reads files from a disk, and this one comes from "${this.uri.scheme}". Save a copy of it.`,
    );
  }

  dispose(): void {
    this.changed.dispose();
    if (!this.stored) return;
    unwatchFile(this.stored.file, this.onPoll);
    this.onDispose(this.stored.file);
  }

  private readonly onPoll = (now: Stats, before: Stats): void => {
    if (now.ctimeMs !== before.ctimeMs || now.mtimeMs !== before.mtimeMs || now.ino !== before.ino) this.changed.fire();
  };
}
