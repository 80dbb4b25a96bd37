import { createHash } from 'node:crypto';
import { homedir } from 'node:os';
import * as path from 'node:path';
import { attempt, InputError, readText, toText } from '../../engine/bytes';
import type { ModuleHint } from '../../engine/process/frame';
import { moduleKey } from '../../engine/process/builds';
import type { Choices } from '../../engine/process/resolution';
import { disk } from '../../host/disk';
import type { BinaryChoice } from '../../protocol/traces';

/** The file holds `{ "version": 1, "choices": { KEY: Choice } }`, with the keys that `choiceKey` gives. */
const VERSION = 1;
const MAX_CHOICES = 500;

/** The key of all addresses that name no module. */
const ANY_MODULE = 'addresses';

/** A choice made for one build ID says nothing of the next build under that name. */
export function choiceKey({ buildId, fileHash, path: name }: ModuleHint = {}): string {
  const id = buildId ?? fileHash;
  return id !== undefined ? `id:${id}` : name !== undefined ? `name:${moduleKey(name)}` : ANY_MODULE;
}

/** Keeps a workspace's choices in a file outside it. */
export class StoredChoices implements Choices {
  private choices: Map<string, BinaryChoice> | undefined;

  /** An editor that has a folder for each workspace passes it. Others share one, with a file for each workspace. */
  static of(storageFolder: string | undefined, workspaceFolders: readonly string[]): StoredChoices {
    if (storageFolder !== undefined) return new StoredChoices(path.join(storageFolder, 'binary-choices.json'));
    const state = process.env.XDG_STATE_HOME || process.env.LOCALAPPDATA || path.join(homedir(), '.local', 'state');
    const name = createHash('sha256').update(workspaceFolders.join('\0')).digest('hex').slice(0, 16);
    return new StoredChoices(path.join(state, 'binlens', `binary-choices-${name}.json`));
  }

  private constructor(private readonly file: string) {}

  get(module: ModuleHint | undefined): BinaryChoice | undefined {
    return this.current().get(choiceKey(module));
  }

  /** Undefined forgets. If the file cannot be written, the choice holds until the server ends, and this throws why. */
  set(key: string, choice: BinaryChoice | undefined): void {
    const apply = (choices: Map<string, BinaryChoice>): Map<string, BinaryChoice> => {
      choices.delete(key);
      return choice ? choices.set(key, choice) : choices;
    };
    apply(this.current());
    // Another window may have written to it, and a file that cannot be read is not to be replaced.
    const choices = Object.fromEntries([...apply(this.read())].slice(-MAX_CHOICES));
    disk.makeFolder(path.dirname(this.file));
    disk.write(this.file, (sink) =>
      sink.write(Buffer.from(`${JSON.stringify({ version: VERSION, choices }, null, 2)}\n`)),
    );
  }

  private current(): Map<string, BinaryChoice> {
    if (this.choices) return this.choices;
    const stored = attempt(() => this.read());
    return (this.choices = stored instanceof InputError ? new Map<string, BinaryChoice>() : stored);
  }

  private read(): Map<string, BinaryChoice> {
    if (!disk.stat(this.file)) return new Map();
    const stored = parse(toText(readText(disk.open(this.file))));
    if (stored?.version !== VERSION) {
      const cause = typeof stored?.version === 'number' ? `has version ${stored.version} of its format` : 'is damaged';
      throw new InputError({ file: this.file }, `it ${cause}, so the choice was not saved. Delete it to start anew`);
    }
    return new Map(Object.entries(stored.choices ?? {}).filter(([, choice]) => isChoice(choice)));
  }
}

export function isChoice(choice: Partial<BinaryChoice> | null | undefined): boolean {
  return typeof choice?.path === 'string' && (choice.base === undefined || /^0x[\da-f]{1,16}$/i.test(choice.base));
}

function parse(text: string): { version?: unknown; choices?: Record<string, BinaryChoice> } | null {
  try {
    return JSON.parse(text) as ReturnType<typeof parse>;
  } catch {
    return null;
  }
}
