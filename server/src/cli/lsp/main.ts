import { createConnection } from 'vscode-languageserver/node';
import { serve } from '../../lsp/server';
import { type Command, runCommand } from '../core/command';
import { defineTool } from '../core/tool';

// The library reads these from the command line itself.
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
    serve(createConnection());
    return 0;
  }),
);
