/* eslint-disable @typescript-eslint/no-require-imports -- VS Code loads this file as it is */
// Runs the functions that bridge.ts sends, one JSON message a line, over a socket in the test's private folder.
const net = require('node:net');
const readline = require('node:readline');
const vscode = require('vscode');

exports.activate = () => {
  const socket = net.connect(process.env.BINLENS_TEST_SOCKET);
  readline.createInterface({ input: socket }).on('line', async (line) => {
    const { id, source, args } = JSON.parse(line);
    try {
      // tsx wraps named functions in __name.
      const action = new Function('__name', `return ${source}`)((named) => named);
      socket.write(`${JSON.stringify({ id, result: await action(vscode, ...args) })}\n`);
    } catch (error) {
      socket.write(`${JSON.stringify({ id, error: String(error?.stack ?? error) })}\n`);
    }
  });
};
