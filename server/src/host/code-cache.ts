import * as fs from 'node:fs';
import { createRequire } from 'node:module';
import * as path from 'node:path';
import { Script } from 'node:vm';

/** Raise it when the file's layout changes. A file of another version, bundle or Node is only ever replaced. */
const FORMAT_VERSION = 1;

/** Each of these takes milliseconds to load, and most runs use none of them. */
const SELDOM_USED = /^node:(child_process|crypto|https?|os|tty|worker_threads|zlib)$/;

type Require = (name: string) => object;
type Wrapper = (module: { exports: unknown }, require: Require, filename: string, folder: string) => void;

/**
 * Like `require`, but with V8's compiled code kept in the user's cache, which saves a third of a short run. Node does
 * this by itself only from version 22. Without a cache folder that can be written, nothing is kept.
 */
export function requireCompiled(bundle: string): unknown {
  const { size, mtimeMs, ctimeMs } = fs.statSync(bundle);
  const stamp = Buffer.from(`${[FORMAT_VERSION, process.version, bundle, size, mtimeMs, ctimeMs].join(' ')}\n`);
  const cacheFile = cacheFileOf(bundle);
  const source = `(function (module, require, __filename, __dirname) {${fs.readFileSync(bundle, 'utf8')}\n})`;

  const cachedData = cacheFile === undefined ? undefined : readCache(cacheFile, stamp);
  let script = cachedData && new Script(source, { filename: bundle, cachedData });
  script ??=
    cacheFile === undefined ? new Script(source, { filename: bundle }) : compileInto(cacheFile, stamp, source, bundle);

  const module = { exports: {} };
  (script.runInThisContext() as Wrapper)(module, deferring(createRequire(bundle)), bundle, path.dirname(bundle));
  return module.exports;
}

/** Loads the seldom used modules when something is first taken from them. */
function deferring(require: Require): Require {
  return (name) => {
    if (!SELDOM_USED.test(name)) return require(name);
    let loaded: object | undefined;
    const load = (): object => (loaded ??= require(name));
    return new Proxy(
      {},
      {
        get: (_, key) => Reflect.get(load(), key),
        has: (_, key) => key in load(),
        ownKeys: () => Reflect.ownKeys(load()),
        getOwnPropertyDescriptor: (_, key) => ({
          value: Reflect.get(load(), key),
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
  const installation = [...bundle].reduce((hash, letter) => (Math.imul(hash, 31) + letter.charCodeAt(0)) >>> 0, 0);
  return folder
    ? path.join(folder, 'code', `${path.basename(bundle, '.js')}-${process.versions.v8}-${installation}`)
    : undefined;
}

function readCache(file: string, stamp: Buffer): Buffer | undefined {
  try {
    const bytes = fs.readFileSync(file);
    return bytes.subarray(0, stamp.length).equals(stamp) ? bytes.subarray(stamp.length) : undefined;
  } catch {
    return undefined;
  }
}

/** Compiles every function at once, so that the cache serves every subcommand. */
function compileInto(file: string, stamp: Buffer, source: string, filename: string): Script {
  const temporary = `${file}.${process.pid}`;
  let descriptor: number;
  try {
    fs.mkdirSync(path.dirname(file), { recursive: true, mode: 0o700 });
    descriptor = fs.openSync(temporary, 'w', 0o600);
  } catch {
    return new Script(source, { filename });
  }
  const { setFlagsFromString } = createRequire(filename)('node:v8') as typeof import('node:v8');
  setFlagsFromString('--no-lazy');
  const script = new Script(source, { filename });
  setFlagsFromString('--lazy');
  try {
    fs.writeFileSync(descriptor, Buffer.concat([stamp, script.createCachedData()]));
    // V8 does not check what it loads, so a power cut must not leave half a file under the real name.
    fs.fsyncSync(descriptor);
    fs.closeSync(descriptor);
    fs.renameSync(temporary, file);
  } catch {
    fs.rmSync(temporary, { force: true });
  }
  return script;
}
