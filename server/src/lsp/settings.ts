import type { Connection, InitializeParams } from 'vscode-languageserver';
import { DEFAULT_SETTINGS, type Settings } from '../protocol/settings';

/** Asks the client for a folder's settings, or takes those that it gave unasked. */
export class SettingsSource {
  private readonly canAsk: boolean;
  private given: unknown;

  constructor(
    private readonly connection: Connection,
    { capabilities, initializationOptions }: InitializeParams,
  ) {
    this.canAsk = capabilities.workspace?.configuration === true;
    this.given = (initializationOptions as { settings?: unknown } | undefined)?.settings;
  }

  /** From `workspace/didChangeConfiguration`. */
  accept(settings: unknown): void {
    if (isRecord(settings) && settings.binlens !== undefined) this.given = settings.binlens;
  }

  async of(scopeUri: string): Promise<Settings> {
    const answer: unknown = this.canAsk
      ? await this.connection.workspace.getConfiguration({ scopeUri, section: 'binlens' }).catch(() => undefined)
      : undefined;
    return withDefaults(answer ?? this.given, DEFAULT_SETTINGS);
  }
}

/** Users write settings by hand. A value of the wrong type gives way to the default, and a lone glob becomes a list. */
function withDefaults<T>(value: unknown, defaults: T): T {
  if (Array.isArray(defaults)) {
    const list: unknown = typeof value === 'string' ? [value] : value;
    return Array.isArray(list) ? (list.filter((item) => typeof item === 'string' && item !== '') as T) : defaults;
  }
  if (!isRecord(defaults)) return typeof value === typeof defaults ? (value as T) : defaults;
  if (!isRecord(value)) return defaults;
  const isOpenEnded = Object.keys(defaults).length === 0;
  const entries = isOpenEnded
    ? Object.entries(value).filter(([, item]) => typeof item === 'string')
    : Object.entries(defaults).map(([key, fallback]) => [key, withDefaults(value[key], fallback)]);
  return Object.fromEntries(entries) as T;
}

function isRecord(value: unknown): value is Record<string, unknown> {
  return typeof value === 'object' && value !== null && !Array.isArray(value);
}
