import { run } from '../commands';

/** The language servers that this window's extension host has started, and no others. */
export async function serverPids(editor) {
  const host = await editor.evaluate(() => process.pid);
  return run('ps', ['-A', '-ww', '-o', 'pid=,ppid=,args='])
    .stdout.split('\n')
    .map((row) => /^\s*(\d+)\s+(\d+)\s.*binlens\.js lsp/.exec(row))
    .filter((match) => Number(match?.[2]) === host)
    .map((match) => Number(match[1]));
}
