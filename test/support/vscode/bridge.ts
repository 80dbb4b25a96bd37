import { once } from 'node:events';
import fs from 'node:fs';
import net from 'node:net';
import path from 'node:path';
import readline from 'node:readline';

/**
 * Installs the driver extension into a VS Code `home`. Give VS Code `env`. `nextHost()` resolves to the `evaluate` of
 * the next extension host that starts.
 */
export function openBridge(home) {
  fs.cpSync(path.join(__dirname, 'driver-extension'), path.join(home, 'extensions/binlens-test.driver-1.0.0'), {
    recursive: true,
  });
  const address = path.join(home, 'bridge');
  const listener = net.createServer().listen(address).unref();
  const nextHost = () => once(listener, 'connection').then(([socket]) => evaluator(socket));
  return { env: { BINLENS_TEST_SOCKET: address }, nextHost };
}

function evaluator(socket) {
  const pending = new Map();
  let nextId = 0;
  const failAll = () => pending.forEach(({ reject }) => reject(new Error('The extension host has ended.')));
  socket.on('close', failAll);
  readline
    .createInterface({ input: socket })
    .on('error', failAll)
    .on('line', (line) => {
      const { id, result, error } = JSON.parse(line);
      if (error) pending.get(id).reject(new Error(`In the extension host: ${error}`));
      else pending.get(id).resolve(result);
      pending.delete(id);
    });
  return (action, ...args) =>
    new Promise((resolve, reject) => {
      const id = nextId++;
      pending.set(id, { resolve, reject });
      if (socket.destroyed) failAll();
      else socket.write(`${JSON.stringify({ id, source: String(action), args })}\n`);
    });
}
