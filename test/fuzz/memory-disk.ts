import fs from 'node:fs';
import path from 'node:path';
import { InputError } from '../../server/src/engine/bytes/error';
import { MemorySource } from '../../server/src/engine/bytes/source';

/** A raw image may rightly be gigabytes of gap, so this disk fills up as a real one would. */
const CAPACITY = 16 << 20;

/** Shows one real folder and nothing else, and keeps what is written in memory: a damaged path can lead anywhere. */
export function memoryDisk(root) {
  const intact = new Map();
  const folders = new Map([[root, fs.readdirSync(root)]]);
  for (const name of fs.readdirSync(root, { recursive: true })) {
    const file = path.join(root, name);
    if (fs.statSync(file).isDirectory()) folders.set(file, fs.readdirSync(file).sort());
    else intact.set(file, fs.readFileSync(file));
  }
  const written = new Map();
  let version = 0;
  const bytesOf = (file) => written.get(path.resolve(file))?.bytes ?? intact.get(path.resolve(file));
  const put = (file, bytes) => void written.set(path.resolve(file), { bytes, version: ++version });
  const missing = (file) => {
    throw new InputError({ file }, 'No such file or directory');
  };

  const files = {
    open: (file) => new MemorySource(file, bytesOf(file) ?? missing(file)),
    stat(file) {
      const bytes = bytesOf(file);
      if (!bytes && !folders.has(path.resolve(file))) return undefined;
      const owner = { modified: 0, accessed: 0, mode: 0o644, uid: 0, gid: 0 };
      const current = String(written.get(path.resolve(file))?.version);
      return { kind: bytes ? 'file' : 'folder', size: bytes?.length ?? 0, version: current, ...owner };
    },
    list: (folder) => folders.get(path.resolve(folder)) ?? missing(folder),
    makeFolder() {},
    write(file, produce) {
      const chunks = [];
      let size = 0;
      produce({
        write(bytes) {
          if ((size += bytes.length) > CAPACITY) throw new InputError({ file }, 'No space left on device');
          chunks.push(Buffer.from(bytes));
        },
      });
      put(file, Buffer.concat(chunks));
    },
    link: (existing, file) => put(file, bytesOf(existing) ?? missing(existing)),
  };
  return { files, put, restore: () => written.clear() };
}
