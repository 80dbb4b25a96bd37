import * as vscode from 'vscode';
import type { Notification, Request } from '../../../server/src/protocol/message';
import type { Client } from './client';

/** A server that could not start or kept crashing is `failed`, and stays down until `restart`. */
export type ServerState = 'idle' | 'starting' | 'running' | 'failed';

const MAX_RESTARTS = 4;
const RESTART_WINDOW_MS = 3 * 60_000;

/** The one connection to the language server, shared by every feature. The first request starts the server. */
export class LanguageServer {
  private readonly stateChanged = new vscode.EventEmitter<ServerState>();
  private readonly notifications = new Map<string, vscode.EventEmitter<unknown>>();
  private current: ServerState = 'idle';
  private client?: Promise<Client>;
  private crashTimes: number[] = [];

  /** Fires `running` again after each restart, when the server has lost the state that it was sent. */
  readonly onDidChangeState = this.stateChanged.event;

  constructor(
    /** The path of the script of the `binlens` command. */
    readonly script: string,
    private readonly storageFolder: string,
    readonly log: vscode.LogOutputChannel,
    private readonly isMuted: (document: vscode.Uri) => boolean,
  ) {}

  get state(): ServerState {
    return this.current;
  }

  /** Does nothing if the server has been started before. A failure shows in `state` and in the log. */
  start(): void {
    if (this.current === 'idle') void this.launch();
  }

  async request<Params, Result>(
    { method }: Request<Params, Result>,
    params: Params,
    token?: vscode.CancellationToken,
  ): Promise<Result> {
    const client = await this.connect();
    return token ? client.sendRequest<Result>(method, params, token) : client.sendRequest<Result>(method, params);
  }

  /** Answers a hover that began before the server had started. */
  async hover(...args: Parameters<Client['hover']>): ReturnType<Client['hover']> {
    return (await this.connect()).hover(...args);
  }

  /** The notification is dropped unless the server is running, so send it again when that state is reached. */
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
      if (this.current === 'running') void this.client?.then((client) => this.forward(client, method));
    }
    return emitter.event((params) => listener(params as Params));
  }

  async restart(): Promise<void> {
    this.crashTimes = [];
    this.enter('starting');
    await this.release();
    await this.connect();
  }

  async stop(): Promise<void> {
    this.enter('idle');
    await this.release();
  }

  private connect(): Promise<Client> {
    if (this.current === 'failed') return Promise.reject(new Error('The binlens server has stopped.'));
    return this.client ?? this.launch();
  }

  private launch(): Promise<Client> {
    const onCrash = (): void => {
      if (this.client === launched) this.recover();
    };
    // The library is most of the bundle, so it is evaluated here and not on activation.
    const launched: Promise<Client> = import('./client').then(async ({ Client }) => {
      const client = new Client(this.script, this.storageFolder, this.log, this.isMuted, onCrash);
      await client.start();
      return client;
    });
    launched.then((client) => {
      if (this.client !== launched) return;
      for (const method of this.notifications.keys()) this.forward(client, method);
      this.enter('running');
    }, onCrash);
    this.client = launched;
    this.enter('starting');
    return launched;
  }

  private recover(): void {
    void this.release();
    const now = Date.now();
    this.crashTimes = [...this.crashTimes.filter((time) => now - time < RESTART_WINDOW_MS), now];
    if (this.crashTimes.length > MAX_RESTARTS) this.enter('failed');
    else void this.launch();
  }

  private async release(): Promise<void> {
    const released = this.client;
    this.client = undefined;
    try {
      await (await released)?.dispose();
    } catch (error) {
      this.log.warn(`The server did not end cleanly: ${String(error)}`);
    }
  }

  private forward(client: Client, method: string): void {
    client.onNotification(method, (params) => this.notifications.get(method)?.fire(params));
  }

  private enter(state: ServerState): void {
    if (state === this.current) return;
    this.current = state;
    this.stateChanged.fire(state);
  }
}
