import * as fs from 'node:fs';
import * as path from 'node:path';
import { Script } from 'node:vm';

/** Raise it when the file's layout changes. A file of another version, bundle or Node is only ever replaced. */
const FORMAT_VERSION = 3;
/** Beyond this many uses the cache stays as it is, and whatever it lacks is compiled when called. */
const MAX_USES = 24;

/**
 * A bundle's compiled code, for a Node that has no compile cache. On Node 20 it saves a third of a short run. Loading
 * code takes time too, so it holds only the functions that have run, and gains those of each new `use`.
 *
 * The file has a line with the stamp, a line with the hashes of its uses, a line with the CRC-32 of V8's data, and
 * then that data. V8 does not check what it loads, and would run a damaged file.
 */
export class CodeCache {
  /** It gives a function of `module`, `require`, `__filename` and `__dirname`. */
  readonly script: Script;
  private readonly file: string;
  private readonly stamp: string;
  private readonly use: string;
  private readonly uses: readonly string[];

  static get isAvailable(): boolean {
    return crc32() !== undefined;
  }

  constructor(folder: string, bundle: string, use: string) {
    const { size, mtimeMs, ctimeMs } = fs.statSync(bundle);
    this.stamp = `${[FORMAT_VERSION, process.version, bundle, size, mtimeMs, ctimeMs].join(' ')}\n`;
    // Each installation has its own file, and the stamp inside settles any clash of the checksums.
    this.file = path.join(folder, `${path.basename(bundle, '.js')}-${process.versions.v8}-${checksum(bundle)}`);
    this.use = checksum(use);
    const saved = this.read();
    const source = `(function (module, require, __filename, __dirname) {${fs.readFileSync(bundle, 'utf8')}\n})`;
    this.script = new Script(source, { filename: bundle, cachedData: saved?.code });
    this.uses = saved && !this.script.cachedDataRejected ? saved.uses : [];
  }

  get lacksUse(): boolean {
    return this.uses.length < MAX_USES && !this.uses.includes(this.use);
  }

  /** A write that is cut short, or mixed with another, fails the checksum, so no temporary file is needed. */
  save(): void {
    try {
      fs.mkdirSync(path.dirname(this.file), { recursive: true, mode: 0o700 });
      fs.accessSync(path.dirname(this.file), fs.constants.W_OK);
      const code = this.script.createCachedData();
      const header = `${this.stamp}${[...this.uses, this.use].join(' ')}\n${checksum(code)}\n`;
      fs.writeFileSync(this.file, Buffer.concat([Buffer.from(header), code]), { mode: 0o600 });
    } catch {
      // The next run compiles the bundle again.
    }
  }

  private read(): { uses: string[]; code: Buffer } | undefined {
    try {
      const bytes = fs.readFileSync(this.file);
      const start = Buffer.byteLength(this.stamp);
      const end = bytes.indexOf('\n', bytes.indexOf('\n', start) + 1);
      const [uses, sum] = bytes.toString('latin1', start, end).split('\n');
      const code = bytes.subarray(end + 1);
      const isSound = bytes.toString('utf8', 0, start) === this.stamp && checksum(code) === sum;
      return isSound ? { uses: uses.split(' '), code } : undefined;
    } catch {
      return undefined;
    }
  }
}

/** Node has had it since 20.15. An import would load zlib also where this cache is not used. */
function crc32(): typeof import('node:zlib').crc32 | undefined {
  return (module.require('node:zlib') as Partial<typeof import('node:zlib')>).crc32;
}

function checksum(data: Buffer | string): string {
  return String(crc32()!(data));
}
