import * as vscode from 'vscode';
import { isNonNativeSource } from './heuristics';

/**
 * A running server reads every tracefile, whatever started it. This keeps the coverage of JavaScript, Python and the
 * like off the screen until a command or a setting asks for coverage.
 */
export class CoverageOptIn {
  private readonly changed = new vscode.EventEmitter<void>();
  private isGiven = false;

  readonly onDidChange = this.changed.event;

  hides({ path }: vscode.Uri): boolean {
    return !this.isGiven && isNonNativeSource(path) && !settingsNameArtifacts();
  }

  give(): void {
    if (this.isGiven) return;
    this.isGiven = true;
    this.changed.fire();
  }
}

export function settingsNameArtifacts(): boolean {
  return [undefined, ...(vscode.workspace.workspaceFolders ?? [])].some((folder) => {
    const settings = vscode.workspace.getConfiguration('binlens.coverage', folder);
    return ['binaries', 'profiles'].some((key) => settings.get<string[] | null>(key)?.length);
  });
}
