import * as fs from 'node:fs';
import { createRequire } from 'node:module';
import * as path from 'node:path';
import { Script } from 'node:vm';

/** Raise it when the file's layout changes. A file of another version, bundle or Node is only ever replaced. */
const FORMAT_VERSION = 2;
/** Beyond this many uses the cache stays as it is, and whatever it lacks is compiled when called. */
const MAX_USES = 24;
/** A tool that runs on, as a server does, has finished starting by then. */
const STARTUP_MS = 3000;

/** Each of these takes milliseconds to load, and most runs use none of them. */
const SELDOM_USED = /^node:(child_process|crypto|https?|os|tty|worker_threads|zlib)$/;

type Require = (name: string) => object;
type Wrapper = (module: { exports: unknown }, require: Require, filename: string, folder: string) => void;

/**
 * Like `require`, but with V8's compiled code kept in the user's cache, which saves a third of a short run. Loading code
 * takes time too, so the cache holds only the functions that have run, and gains those of each new `use`. V8 refuses code
 * that was compiled under other flags, so they must not change from here on. Without a cache folder that can be
 * written, nothing is kept.
 */
export function requireCompiled(bundle: string, use: string): unknown {
  const { size, mtimeMs, ctimeMs } = fs.statSync(bundle);
  const stamp = `${[FORMAT_VERSION, process.version, bundle, size, mtimeMs, ctimeMs].join(' ')}\n`;
  const cacheFile = cacheFileOf(bundle);
  const source = `(function (module, require, __filename, __dirname) {${fs.readFileSync(bundle, 'utf8')}\n})`;

  const cache = cacheFile === undefined ? undefined : readCache(cacheFile, stamp);
  const script = new Script(source, { filename: bundle, cachedData: cache?.code });
  const uses = cache && !script.cachedDataRejected ? cache.uses : [];
  if (cacheFile !== undefined && uses.length < MAX_USES && !uses.includes(smallHash(use))) {
    onceStarted(() => writeCache(cacheFile, `${stamp}${[...uses, smallHash(use)].join(' ')}\n`, script));
  }

  const loaded = { exports: {} };
  (script.runInThisContext() as Wrapper)(loaded, deferring(createRequire(bundle)), bundle, path.dirname(bundle));
  return loaded.exports;
}

/** Loads a seldom used module only when it is first accessed, which saves 18% of the time of `strip` on a debug file. */
function deferring(require: Require): Require {
  return (name) => {
    if (!SELDOM_USED.test(name)) return require(name);
    let loaded: object | undefined;
    const load = (): object => (loaded ??= require(name));
    return new Proxy(
      {},
      {
        get: (_, key) => Reflect.get(load(), key) as unknown,
        has: (_, key) => key in load(),
        ownKeys: () => Reflect.ownKeys(load()),
        getOwnPropertyDescriptor: (_, key) => ({
          value: Reflect.get(load(), key) as unknown,
          enumerable: true,
          configurable: true,
        }),
      },
    );
  };
}

function cacheFileOf(bundle: string): string | undefined {
  const { BINLENS_CACHE, XDG_CACHE_HOME, LOCALAPPDATA, HOME } = process.env;
  const userCache = XDG_CACHE_HOME || LOCALAPPDATA || (HOME && path.join(HOME, '.cache'));
  const folder = BINLENS_CACHE ?? (userCache && path.join(userCache, 'binlens'));
  // Each installation has its own file, and the stamp inside settles any clash of this small hash.
  return folder
    ? path.join(folder, 'code', `${path.basename(bundle, '.js')}-${process.versions.v8}-${smallHash(bundle)}`)
    : undefined;
}

function smallHash(text: string): string {
  let hash = 0;
  for (let i = 0; i < text.length; i++) hash = (Math.imul(hash, 31) + text.charCodeAt(i)) | 0;
  return String(hash >>> 0);
}

/** The file has a line with the stamp, a line with the hashes of its uses, and then V8's data. */
function readCache(file: string, stamp: string): { uses: string[]; code: Buffer } | undefined {
  try {
    const bytes = fs.readFileSync(file);
    const start = Buffer.byteLength(stamp);
    const end = bytes.indexOf('\n', start);
    if (end < 0 || bytes.toString('utf8', 0, start) !== stamp) return undefined;
    return { uses: bytes.toString('latin1', start, end).split(' '), code: bytes.subarray(end + 1) };
  } catch {
    return undefined;
  }
}

/** A run that fails may have stopped before the code that its use needs. */
function onceStarted(action: () => void): void {
  const atExit = (status: number): void => {
    if (status === 0) action();
  };
  process.once('exit', atExit);
  setTimeout(() => {
    process.off('exit', atExit);
    action();
  }, STARTUP_MS).unref();
}

function writeCache(file: string, header: string, script: Script): void {
  const temporary = `${file}.${process.pid}`;
  let descriptor: number;
  try {
    fs.mkdirSync(path.dirname(file), { recursive: true, mode: 0o700 });
    descriptor = fs.openSync(temporary, 'w', 0o600);
  } catch {
    return;
  }
  try {
    fs.writeFileSync(descriptor, Buffer.concat([Buffer.from(header), script.createCachedData()]));
    // V8 does not check what it loads, so a power cut must not leave half a file under the real name.
    fs.fsyncSync(descriptor);
    fs.closeSync(descriptor);
    fs.renameSync(temporary, file);
  } catch {
    fs.rmSync(temporary, { force: true });
  }
}
