import assert from 'node:assert/strict';
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { createMessageConnection, IPCMessageReader, IPCMessageWriter } from 'vscode-languageserver/node';
import { noteRun } from '../../support/checked-runs';
import { CLI } from '../../support/commands';

describe('binlens lsp', () => {
  const children = [];
  const start = (args, stdio) => children[children.push(spawn(process.execPath, args, { stdio })) - 1];
  afterEach(() => children.splice(0).forEach((child) => child.kill()));

  /** Opens and shuts down a session, and lets `end` make the server leave. */
  async function assertServes(flags, end) {
    const usesIpc = flags.includes('--node-ipc');
    const server = start([CLI, 'lsp', ...flags], ['pipe', 'pipe', 'inherit', ...(usesIpc ? ['ipc'] : [])]);
    const exited = once(server, 'exit');
    const connection = usesIpc
      ? createMessageConnection(new IPCMessageReader(server), new IPCMessageWriter(server))
      : createMessageConnection(server.stdout, server.stdin);
    connection.listen();
    const { capabilities } = await connection.sendRequest('initialize', { rootUri: null, capabilities: {} });
    await connection.sendRequest('shutdown');
    await end(connection);
    const [status] = await exited;
    connection.dispose();
    noteRun(['lsp', ...flags], status);
    assert.deepEqual([capabilities.hoverProvider, status], [true, 0]);
  }

  it("serves over Node's channel", () => assertServes(['--node-ipc'], (client) => client.sendNotification('exit')));

  it('serves over standard input and output, until the client process ends', () => {
    const client = start(['-e', 'process.stdin.resume()'], 'pipe');
    return assertServes(['--stdio', `--clientProcessId=${client.pid}`], () => client.kill());
  });
});
