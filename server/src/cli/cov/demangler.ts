import { spawnSync } from 'node:child_process';
import type { ByteString } from '../../engine/bytes';
import { UsageError } from '../../engine/arguments/options';

/** Pipes the names through the user's demangler command, one name per line. */
export function demangleWith([command, ...args]: readonly string[], names: ByteString[]): ByteString[] {
  if (command === undefined || names.length === 0) return names;
  const input = Buffer.from(`${names.join('\n')}\n`, 'latin1');
  const { error, status, stdout } = spawnSync(command, args, {
    input,
    maxBuffer: Infinity,
    stdio: ['pipe', 'pipe', 'inherit'],
  });
  if (error || status !== 0)
    throw new UsageError(`${command}: the demangler failed: ${error?.message ?? `status ${status}`}`);
  const lines = stdout
    .toString('latin1')
    .split(/\r?\n/, names.length + 1)
    .filter((line) => line !== '');
  if (lines.length !== names.length) throw new UsageError(`${command}: the demangler did not print one line a name`);
  return lines;
}
