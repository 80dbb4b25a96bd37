import { Console } from 'node:console';
import { type Connection, createConnection, StreamMessageWriter } from 'vscode-languageserver/node';
import { serve } from '../../lsp/server';
import { StreamReader } from '../../lsp/stream-reader';
import { type Command, defineTool, runCommand } from '../core';

// vscode-languageserver reads `--node-ipc` and `--clientProcessId` from the command line itself.
const LSP: Command<'stdio' | 'node-ipc' | 'clientProcessId'> = {
  overview: 'Runs the language server',
  usage: '--stdio',
  options: {
    stdio: { help: 'Speak the protocol on standard input and output' },
    'node-ipc': { help: "Speak it over Node's channel to the parent process" },
    clientProcessId: { value: 'PID', help: 'End when this process does' },
  },
};

export const main = defineTool((context) =>
  runCommand(context, LSP, (options) => {
    options.requireOneOf('stdio', 'node-ipc');
    serve(options.flag('stdio') ? connectToStandardStreams() : createConnection());
    return 0;
  }),
);

function connectToStandardStreams(): Connection {
  // Whatever a library prints must not land among the messages.
  globalThis.console = new Console(process.stderr);
  const reader = new StreamReader(process.stdin);
  const connection = createConnection(reader, new StreamMessageWriter(process.stdout));
  let status = 1;
  connection.onShutdown(() => void (status = 0));
  reader.onError(({ message }) => connection.console.error(message));
  reader.onClose(() => process.exit(status));
  return connection;
}
