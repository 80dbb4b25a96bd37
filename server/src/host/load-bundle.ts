import Module, { createRequire } from 'node:module';
import * as path from 'node:path';
import { CodeCache } from './code-cache';

type Require = (name: string) => object;
type Wrapper = (module: { exports: unknown }, require: Require, filename: string, folder: string) => void;

/** What Node has had since 22.10. */
interface CompileCache {
  enableCompileCache(folder: string): void;
  flushCompileCache(): void;
}

/** A tool that runs on, as a server does, has finished starting by then. */
const STARTUP_MS = 3000;
/** Each of these takes milliseconds to load, and most runs use none of them. */
const SELDOM_USED = /^node:(child_process|crypto|https?|os|tty|worker_threads|zlib)$/;

/**
 * Like `require`, but with the compiled code kept in the user's cache. V8 refuses code that was compiled under other
 * flags, so they must not change from here on. Without a cache folder that can be written, nothing is kept.
 */
export function loadBundle(bundle: string, use: string): unknown {
  const folder = cacheFolder();
  const require = deferring(createRequire(bundle));
  const hasCompileCache = 'flushCompileCache' in Module;
  if (folder !== undefined && !hasCompileCache && CodeCache.isAvailable) {
    const cache = new CodeCache(folder, bundle, use);
    if (cache.lacksUse) onceStarted(() => cache.save());
    const loaded = { exports: {} };
    (cache.script.runInThisContext() as Wrapper)(loaded, require, bundle, path.dirname(bundle));
    return loaded.exports;
  }
  if (folder !== undefined && hasCompileCache) {
    const node = Module as unknown as CompileCache;
    node.enableCompileCache(folder);
    // Node saves its cache at exit, and a server is often killed instead.
    setTimeout(() => node.flushCompileCache(), STARTUP_MS).unref();
  }
  const loaded = Object.assign(new Module(bundle), { require }) as Module & { load(file: string): void };
  loaded.load(bundle);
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

function cacheFolder(): string | undefined {
  const { BINLENS_CACHE, XDG_CACHE_HOME, LOCALAPPDATA, HOME } = process.env;
  const userCache = XDG_CACHE_HOME || LOCALAPPDATA || (HOME && path.join(HOME, '.cache'));
  const folder = BINLENS_CACHE ?? (userCache && path.join(userCache, 'binlens'));
  return folder ? path.join(folder, 'code') : undefined;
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
