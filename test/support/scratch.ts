import fs from 'node:fs';
import os from 'node:os';
import path from 'node:path';

let root;

/** A new folder holding `files` (relative path to content), removed when the process ends. */
export function scratch(files = {}) {
  if (!root) {
    root = fs.realpathSync(fs.mkdtempSync(path.join(os.tmpdir(), 'binlens-test-')));
    process.on('exit', () => fs.rmSync(root, { recursive: true, force: true }));
  }
  const folder = fs.mkdtempSync(path.join(root, 'case-'));
  writeFiles(folder, files);
  return folder;
}

export function writeFiles(folder, files) {
  for (const [name, content] of Object.entries(files)) {
    fs.mkdirSync(path.dirname(path.join(folder, name)), { recursive: true });
    fs.writeFileSync(path.join(folder, name), content);
  }
}
