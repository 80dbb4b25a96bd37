import * as vscode from 'vscode';
import type { LanguageClient } from 'vscode-languageclient/node';
import type { Notification, Request } from '../../../server/src/protocol/message';

/** `failed`: it could not start or kept dying, and stays down until `restart`. */
export type ServerState = 'idle' | 'starting' | 'running' | 'failed';

/** The one connection to the language server, shared by every feature. The first request starts the server. */
export class LanguageServer {
  private readonly stateChanged = new vscode.EventEmitter<ServerState>();
  private readonly notifications = new Map<string, vscode.EventEmitter<unknown>>();
  private current: ServerState = 'idle';
  private client?: Promise<LanguageClient>;

  /** `running` comes again after each restart, when the server has forgotten whatever it was told. */
  readonly onDidChangeState = this.stateChanged.event;

  constructor(
    private readonly script: string,
    readonly log: vscode.LogOutputChannel,
  ) {}

  get state(): ServerState {
    return this.current;
  }

  /** Does nothing if the server has been started before. A failure shows in `state` and in the log. */
  start(): void {
    this.connect().catch((error: unknown) => this.log.error(`The server did not start: ${String(error)}`));
  }

  async request<Params, Result>(
    { method }: Request<Params, Result>,
    params: Params,
    token?: vscode.CancellationToken,
  ): Promise<Result> {
    const client = await this.connect();
    return token ? client.sendRequest<Result>(method, params, token) : client.sendRequest<Result>(method, params);
  }

  /** Dropped unless the server is running: send it again when that state comes. */
  notify<Params>({ method }: Notification<Params>, params: Params): void {
    if (this.current !== 'running') return;
    this.connect()
      .then((client) => client.sendNotification(method, params))
      .catch((error: unknown) => this.log.warn(`${method} was not sent: ${String(error)}`));
  }

  /** Listens across restarts, without starting the server. */
  onNotification<Params>({ method }: Notification<Params>, listener: (params: Params) => void): vscode.Disposable {
    const emitter = this.notifications.get(method) ?? new vscode.EventEmitter<unknown>();
    if (!this.notifications.has(method)) {
      this.notifications.set(method, emitter);
      this.client?.then(
        (client) => client.onNotification(method, (params) => emitter.fire(params)),
        () => undefined, // The next client picks the listener up.
      );
    }
    return emitter.event((params) => listener(params as Params));
  }

  async restart(): Promise<void> {
    await this.stop();
    await this.connect();
  }

  async stop(): Promise<void> {
    const stopping = this.client;
    this.client = undefined;
    try {
      await (await stopping)?.dispose();
    } catch (error) {
      this.log.warn(`The server did not stop cleanly: ${String(error)}`);
    }
    if (!this.client) this.enter('idle');
  }

  private connect(): Promise<LanguageClient> {
    if (!this.client) {
      const launched: Promise<LanguageClient> = this.launch((state) => {
        if (this.client === launched) this.enter(state);
      });
      this.client = launched;
      this.enter('starting');
    }
    return this.client;
  }

  private async launch(report: (state: ServerState) => void): Promise<LanguageClient> {
    // The library is most of the bundle, so it is evaluated here and not on activation.
    const { createClient } = await import('./client');
    const client = createClient(this.script, this.log, report);
    for (const [method, emitter] of this.notifications) client.onNotification(method, (params) => emitter.fire(params));
    try {
      await client.start();
    } catch (error) {
      report('failed');
      throw error;
    }
    return client;
  }

  private enter(state: ServerState): void {
    if (state === this.current) return;
    this.current = state;
    this.stateChanged.fire(state);
  }
}
