import { spawn } from 'node:child_process';
import path from 'node:path';
import { pathToFileURL } from 'node:url';
import { createMessageConnection } from 'vscode-languageserver/node';
import { CLI, QUICK_START } from './commands';

const running = new Set();

/** `binlens lsp --stdio` on some folders. Relative paths given to it are in the first. */
export class Server {
  log = [];
  changes = 0;
  versions = new Map();

  /** `settings` is the `binlens` section, or a function from a folder's name to it. A `launcher` starts Node. */
  static async start(folders, { settings, env, initializationOptions, launcher = [] } = {}) {
    const server = new Server([folders].flat(), env, launcher);
    server.settings = settings;
    const workspaceFolders = server.folders.map((folder) => ({ uri: server.uri(folder), name: path.basename(folder) }));
    const capabilities = settings ? { workspace: { configuration: true } } : {};
    await server.request('initialize', {
      processId: null,
      rootUri: null,
      capabilities,
      workspaceFolders,
      initializationOptions,
    });
    await server.notify('initialized', {});
    return server;
  }

  static async stopAll() {
    await Promise.all([...running].map((server) => server.stop()));
  }

  constructor(folders, env, launcher) {
    this.folders = folders;
    const [program, ...args] = [...launcher, process.execPath, CLI, 'lsp', '--stdio'];
    this.process = spawn(program, args, {
      stdio: ['pipe', 'pipe', 'inherit'],
      env: { ...process.env, ...QUICK_START, ...env },
    });
    this.exited = new Promise((resolve) => this.process.on('exit', resolve));
    this.connection = createMessageConnection(this.process.stdout, this.process.stdin);
    this.connection.onNotification('window/logMessage', ({ message }) => this.log.push(message));
    this.connection.onNotification('binlens/coverageChanged', () => this.changes++);
    this.connection.onRequest('workspace/configuration', ({ items }) =>
      items.map(({ scopeUri }) =>
        typeof this.settings === 'function' ? this.settings(path.basename(scopeUri)) : this.settings,
      ),
    );
    this.connection.onClose(() => this.connection.dispose());
    this.connection.listen();
    running.add(this);
  }

  uri = (file) => (file.startsWith('untitled:') ? file : pathToFileURL(path.resolve(this.folders[0], file)).href);
  request = (method, params = {}) => this.connection.sendRequest(method, params);
  notify = (method, params) => this.connection.sendNotification(method, params);
  coverage = (file, more) => this.request('binlens/fileCoverage', { uri: this.uri(file), ...more });
  problems = async () => (await this.request('binlens/status')).problems;
  about = (method, file, more) => this.request(method, { textDocument: { uri: this.uri(file) }, ...more });

  /** The hover's Markdown. The line counts from 1. */
  async hover(file, line, character = 0) {
    return (await this.about('textDocument/hover', file, { position: { line: line - 1, character } }))?.contents.value;
  }

  /** Counts by line number from 1, or null without coverage. */
  async counts(file) {
    const coverage = await this.coverage(file);
    return coverage && Object.fromEntries(coverage.lines.map(({ line, count }) => [line + 1, count]));
  }

  /** Opens a document with this text, or replaces an open one's. */
  edit(file, text, languageId = 'plaintext') {
    const uri = this.uri(file);
    const version = (this.versions.get(uri) ?? 0) + 1;
    this.versions.set(uri, version);
    return version === 1
      ? this.notify('textDocument/didOpen', { textDocument: { uri, version, text, languageId } })
      : this.notify('textDocument/didChange', { textDocument: { uri, version }, contentChanges: [{ text }] });
  }

  filesChanged(...files) {
    return this.notify('workspace/didChangeWatchedFiles', {
      changes: files.map((file) => ({ uri: this.uri(file), type: 2 })),
    });
  }

  stop() {
    running.delete(this);
    this.process.kill();
    return this.exited;
  }
}
