import { attempt, type FileSystem, InputError } from '../engine/bytes';
import { getOrCreate } from '../engine/collections/maps';
import { type LogConfig, readLogConfig } from './config';
import { Level } from './level';
import { Logger, type LogSink } from './logger';

/** The variable that names the configuration file, for the command and for a server without that setting. */
export const LOG_CONFIG_VARIABLE = 'BINLENS_LOG_CONFIG';

const RECHECK_MS = 250;

/** Decides where a family of loggers writes, and the verbosity of each. */
export class LogManager implements LogSink {
  private readonly defaults: LogConfig;
  private readonly loggers = new Map<string, Logger>();
  private config: LogConfig;
  private file: { path: string; files: FileSystem; version?: string; checked: number } | undefined;

  /** `write` receives each message whole, without a final line ending. */
  constructor(
    readonly write: (message: string) => void,
    defaultVerbosity: Level = Level.Info,
  ) {
    this.config = this.defaults = { defaultVerbosity, separator: ': ', overrides: new Map() };
  }

  get separator(): string {
    return this.config.separator;
  }

  logger(name: string): Logger {
    return getOrCreate(this.loggers, name, () => new Logger(this, name));
  }

  /** Takes the configuration from a JSON file, now and whenever it changes. Without a path, the defaults return. */
  follow(path: string | undefined, files: FileSystem): void {
    this.config = this.defaults;
    this.file = path ? { path, files, checked: -Infinity } : undefined;
    this.reloadIfChanged();
  }

  verbosityOf(name: string): Level {
    this.reloadIfChanged();
    return this.config.overrides.get(name) ?? this.config.defaultVerbosity;
  }

  /** Checks the file whenever something is logged, which needs no watcher and works inside a long computation. */
  private reloadIfChanged(): void {
    const { file } = this;
    if (!file || Date.now() - file.checked < RECHECK_MS) return;
    file.checked = Date.now();
    const version = file.files.stat(file.path)?.version ?? 'missing';
    if (version === file.version) return;
    file.version = version;
    const config = attempt(() => readLogConfig(file.files.open(file.path), this.defaults));
    if (config instanceof InputError) this.logger('log').bypass(config.message);
    else this.config = config;
  }
}
