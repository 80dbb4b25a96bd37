import { randomUUID } from 'node:crypto';
import * as vscode from 'vscode';
import type { Request } from '../../../server/src/protocol/message';
import { discardNotification, progressNotification } from '../../../server/src/protocol/rewrite';
import type { LanguageServer } from '../connection/language-server';
import { withoutLinks } from './wording';

/** Work that ends sooner shows no notification. */
const PROGRESS_DELAY_MS = 400;

/** Sends rewriting requests to the server, and shows their progress. */
export class Rewrites {
  lastObjcopyArguments = '';

  constructor(
    readonly server: LanguageServer,
    readonly undoFolder: string,
  ) {}

  /** Runs `work` under a new ID, and has the server forget that ID afterwards. */
  async withId<Result>(work: (id: string) => Promise<Result>): Promise<Result> {
    const id = randomUUID();
    try {
      return await work(id);
    } finally {
      this.server.notify(discardNotification, { id });
    }
  }

  onProgress(id: unknown, listener: (message: string) => void): vscode.Disposable {
    return this.server.onNotification(
      progressNotification,
      (progress) => progress.id === id && listener(progress.message),
    );
  }

  /** Sends a request, with a progress notification that can cancel it. Returns undefined if it was cancelled. */
  async withProgress<Params extends object, Result>(
    title: string,
    request: Request<Params, Result>,
    params: Params,
  ): Promise<Result | undefined> {
    const cancellation = new vscode.CancellationTokenSource();
    let latest: string | undefined;
    let shown: vscode.Progress<{ message?: string }> | undefined;
    const listener = this.onProgress('id' in params && params.id, (message) => {
      latest = withoutLinks(message);
      shown?.report({ message: latest });
    });
    const answer = this.server.request(request, params, cancellation.token);
    const timer = setTimeout(() => {
      const options = { location: vscode.ProgressLocation.Notification, title: withoutLinks(title), cancellable: true };
      void vscode.window.withProgress(options, (progress, token) => {
        token.onCancellationRequested(() => cancellation.cancel());
        (shown = progress).report({ message: latest });
        return answer.catch(() => {});
      });
    }, PROGRESS_DELAY_MS);
    try {
      return await answer;
    } catch (error) {
      if (cancellation.token.isCancellationRequested) return undefined;
      throw error;
    } finally {
      clearTimeout(timer);
      listener.dispose();
    }
  }
}
