// A client for debuginfod servers. Its cache has the layout of elfutils' client, so gdb and binlens share downloads.
import { closeSync, mkdirSync, openSync, renameSync, rmSync } from 'node:fs';
import { homedir } from 'node:os';
import * as path from 'node:path';
import { readText } from '../engine/bytes';
import { writeAll } from './descriptors';
import { disk } from './disk';
import { onEndingSignal } from './interrupts';

export interface DebuginfodSettings {
  /** With none, no request is ever made. */
  readonly urls: readonly string[];
  readonly cacheFolder: string;
  /** How long a server may stay silent, in seconds. */
  readonly timeout: number;
  /** A file of `Name: value` lines to send with each request. */
  readonly headersFile?: string;
}

export interface Download {
  /** Where the file is in the cache. Undefined where no server had it. */
  readonly path: string | undefined;
  /** What went wrong with each server, other than not having the file. */
  readonly problems: readonly string[];
}

const DEFAULT_TIMEOUT = 90;
const MAX_TIMER_MILLISECONDS = 2 ** 31 - 1;
/** A server that did not answer is left alone for this many milliseconds, so that a trace does not wait once per library. */
const BACKOFF_MILLISECONDS = 10 * 60 * 1000;
const NOT_FOUND = 404;
const ELF_MAGIC = '\x7fELF';

let downloadCount = 0;

/** Reads the variables that elfutils and LLVM read. */
export function debuginfodSettings(env: NodeJS.ProcessEnv = process.env): DebuginfodSettings {
  const timeout = Number(env.DEBUGINFOD_TIMEOUT);
  return {
    urls: (env.DEBUGINFOD_URLS ?? '').split(/\s+/).filter((url) => url !== ''),
    cacheFolder:
      env.DEBUGINFOD_CACHE_PATH || path.join(env.XDG_CACHE_HOME || path.join(homedir(), '.cache'), 'debuginfod_client'),
    timeout: timeout > 0 ? timeout : DEFAULT_TIMEOUT,
    headersFile: env.DEBUGINFOD_HEADERS_FILE || undefined,
  };
}

export class Debuginfod {
  private readonly retryAfter = new Map<string, number>();

  constructor(private readonly settings: DebuginfodSettings) {}

  /** The debug file with that build ID, from the cache or from the first server that has it. It never rejects. */
  async fetch(buildId: Buffer): Promise<Download> {
    const id = buildId.toString('hex');
    const target = path.join(this.settings.cacheFolder, id, 'debuginfo');
    // elfutils leaves an empty file to remember a miss.
    if (disk.stat(target)?.size) return { path: target, problems: [] };
    const problems: string[] = [];
    for (const server of this.settings.urls) {
      if (Date.now() < (this.retryAfter.get(server) ?? 0)) continue;
      try {
        if (await this.download(server, id, target)) return { path: target, problems };
      } catch (error) {
        const { message, cause } = error as Error;
        problems.push(
          `debuginfod server ${withoutCredentials(server)}: ${cause instanceof Error ? cause.message : message}`,
        );
      }
    }
    return { path: undefined, problems };
  }

  private async download(server: string, id: string, target: string): Promise<boolean> {
    const { timeout } = this.settings;
    const controller = new AbortController();
    const giveUp = (): void => {
      this.retryAfter.set(server, Date.now() + BACKOFF_MILLISECONDS);
      controller.abort(new Error(`no answer in ${timeout} seconds`));
    };
    const timer = setTimeout(giveUp, Math.min(timeout * 1000, MAX_TIMER_MILLISECONDS));
    try {
      const url = `${withoutCredentials(server).replace(/\/+$/, '')}/buildid/${id}/debuginfo`;
      const response = await fetch(url, { headers: this.headers(server), signal: controller.signal });
      if (response.status === NOT_FOUND) return false;
      if (!response.ok || !response.body) throw new Error(`it answered with status ${response.status}`);
      await save(response.body, target, () => timer.refresh());
      return true;
    } finally {
      clearTimeout(timer);
      controller.abort();
    }
  }

  private headers(server: string): [string, string][] {
    const { headersFile } = this.settings;
    const text = headersFile === undefined ? '' : readText(disk.open(headersFile));
    const headers = [...text.matchAll(/^([\w-]+):[ \t]*(.*)$/gm)].map(([, name, value]): [string, string] => [
      name,
      value,
    ]);
    const { username, password } = new URL(server);
    const login = Buffer.from(decodeURIComponent(`${username}:${password}`)).toString('base64');
    return username === '' ? headers : [...headers, ['Authorization', `Basic ${login}`]];
  }
}

function withoutCredentials(url: string): string {
  return url.replace(/\/\/[^/]*@/, '//');
}

/** The cache gets the whole file or nothing, and never the login page of a proxy. */
async function save(body: AsyncIterable<Uint8Array>, target: string, onProgress: () => void): Promise<void> {
  mkdirSync(path.dirname(target), { recursive: true, mode: 0o700 });
  const partial = `${target}.${process.pid}-${downloadCount++}`;
  const stopListening = onEndingSignal(() => rmSync(partial, { force: true }));
  try {
    const descriptor = openSync(partial, 'w');
    let head = '';
    try {
      for await (const chunk of body) {
        head += String.fromCharCode(...chunk.subarray(0, ELF_MAGIC.length - head.length));
        writeAll(descriptor, chunk);
        onProgress();
      }
    } finally {
      closeSync(descriptor);
    }
    if (head !== ELF_MAGIC) throw new Error('what it sent is not an ELF file');
    renameSync(partial, target);
  } finally {
    stopListening();
    rmSync(partial, { force: true });
  }
}
