import { resolve } from 'node:path';
import * as vscode from 'vscode';
import { type RewriteAction, applyRequest, prepareRequest } from '../../../server/src/protocol/rewrite';
import { counted } from '../workbench/wording';
import type { Rewrites } from './rewrites';
import { describeGap, messageOf, sizeChange } from './wording';

type Definition = vscode.TaskDefinition & RewriteAction & { file?: unknown; output?: unknown };

const TASK_TYPE = 'binlens';

/** Tasks are only ever written in tasks.json, so none is detected. */
export function registerTasks(rewrites: Rewrites): vscode.Disposable {
  return vscode.tasks.registerTaskProvider(TASK_TYPE, {
    provideTasks: () => [],
    resolveTask({ definition, scope = vscode.TaskScope.Workspace, name }) {
      const folder = typeof scope === 'object' ? scope : vscode.workspace.workspaceFolders?.[0];
      const execution = new vscode.CustomExecution(
        async (resolved) => new TaskTerminal(rewrites, resolved as Definition, folder),
      );
      return new vscode.Task(definition, scope, name, TASK_TYPE, execution, []);
    },
  });
}

/** Runs one action without questions. Closing the terminal cancels it. */
class TaskTerminal implements vscode.Pseudoterminal {
  private readonly written = new vscode.EventEmitter<string>();
  private readonly closed = new vscode.EventEmitter<number>();
  private readonly cancellation = new vscode.CancellationTokenSource();

  readonly onDidWrite = this.written.event;
  readonly onDidClose = this.closed.event;

  constructor(
    private readonly rewrites: Rewrites,
    private readonly definition: Definition,
    private readonly folder: vscode.WorkspaceFolder | undefined,
  ) {}

  open(): void {
    this.rewrites
      .withId((id) => this.run(id))
      .then(
        () => this.closed.fire(0),
        (error: unknown) => {
          this.print(`error: ${messageOf(error)}`);
          this.closed.fire(1);
        },
      );
  }

  close(): void {
    this.cancellation.cancel();
  }

  handleInput(data: string): void {
    if (data === '\x03') this.close();
  }

  private async run(id: string): Promise<void> {
    const { definition, folder } = this;
    const { file, output } = definition;
    if (!vscode.workspace.isTrusted) throw new Error('a task runs only in a trusted workspace');
    if (!folder) throw new Error('a task needs a workspace folder');
    if (typeof file !== 'string') throw new Error('the task needs "file", the path of its input');
    if (output !== undefined && typeof output !== 'string') throw new Error('"output" must be a path');

    const { server } = this.rewrites;
    const { token } = this.cancellation;
    const cwd = folder.uri.fsPath;
    const preview = await server.request(
      prepareRequest,
      { id, action: definition, cwd, file: resolve(cwd, file), output, reuseNames: true },
      token,
    );
    if (preview.kind === 'farApart') {
      throw new Error(
        `${describeGap(preview)}. Use "format": "ihex", name the section in "without", or set "allowGaps".`,
      );
    }
    for (const command of preview.commands) this.print(command);
    for (const warning of preview.warnings) this.print(`warning: ${warning}`);
    const listener = this.rewrites.onProgress(id, (message) => this.print(message));
    // A task's outputs can be built again, so only a change to its own input is kept for undo.
    const isInPlace = preview.output === resolve(cwd, file);
    const undo = isInPlace
      ? { folder: this.rewrites.undoFolder, title: `Task: ${definition.action} ${file}` }
      : undefined;
    await server.request(applyRequest, { id, undo }, token).finally(() => void listener.dispose());
    for (const { verb, noun, count } of preview.differences) this.print(`${verb} ${counted(count, noun)}`);
    this.print(`Wrote ${vscode.workspace.asRelativePath(preview.output, false)}: ${sizeChange(preview)}`);
  }

  /** Replaces control characters, so that a name from a file cannot send escape sequences to the terminal. */
  private print(line: string): void {
    this.written.fire(`${line.replace(/\p{Cc}/gu, '\ufffd')}\r\n`);
  }
}
