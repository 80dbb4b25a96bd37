import * as vscode from 'vscode';
import { coverageChangedNotification } from '../../../server/src/protocol/coverage';
import type { LanguageServer } from './language-server';

/**
 * Keeps something that is shown in step with the server, and never starts it. `load` runs whenever the server's state
 * or its artifacts change, and on `schedule`. Only the latest call counts: the one before it is cancelled.
 */
export class Refresher implements vscode.Disposable {
  private readonly subscriptions: vscode.Disposable;
  private timer?: NodeJS.Timeout;
  private running?: vscode.CancellationTokenSource;

  constructor(
    private readonly server: LanguageServer,
    private readonly load: (token: vscode.CancellationToken) => Promise<unknown>,
    private readonly defaultDelayMs = 0,
  ) {
    this.subscriptions = vscode.Disposable.from(
      server.onDidChangeState(() => this.schedule()),
      server.onNotification(coverageChangedNotification, () => this.schedule()),
    );
  }

  schedule(delayMs = this.defaultDelayMs): void {
    this.cancel();
    if (this.server.state === 'running') this.timer = setTimeout(() => void this.run(), delayMs);
  }

  dispose(): void {
    this.cancel();
    this.subscriptions.dispose();
  }

  private async run(): Promise<void> {
    const { token } = (this.running = new vscode.CancellationTokenSource());
    try {
      await this.load(token);
    } catch (error) {
      if (!token.isCancellationRequested) this.server.log.error(String(error));
    }
  }

  private cancel(): void {
    clearTimeout(this.timer);
    this.running?.cancel();
    this.running = undefined;
  }
}
