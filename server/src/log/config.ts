import { type ByteSource, InputError, readText, toText } from '../engine/bytes';
import { Level } from './level';

export interface LogConfig {
  readonly defaultVerbosity: Level;
  /** The text that follows a logger's name and each section's name. */
  readonly separator: string;
  readonly overrides: ReadonlyMap<string, Level>;
}

const VERBOSITIES = new Map<unknown, Level>([
  [0, Level.Disabled],
  [1, Level.Info],
  [2, Level.Debug],
  ['disabled', Level.Disabled],
  ['info', Level.Info],
  ['debug', Level.Debug],
]);

/** Reads the JSON file, taking missing keys from `defaults`. */
export function readLogConfig(source: ByteSource, defaults: LogConfig): LogConfig {
  const invalid = (reason: string): InputError => new InputError({ file: source.name }, reason);
  const verbosity = (value: unknown, key: string): Level => {
    const level = VERBOSITIES.get(value);
    if (level === undefined) throw invalid(`${key} must be 0, 1 or 2, not ${JSON.stringify(value)}`);
    return level;
  };

  const json = parseJson(toText(readText(source)), invalid);
  if (!isObject(json)) throw invalid('the log configuration must be a JSON object');
  const {
    default_verbosity: defaultVerbosity = defaults.defaultVerbosity,
    separator = defaults.separator,
    verbosity_override: overrides = {},
    ...others
  } = json;
  const [unknown] = Object.keys(others);
  if (unknown !== undefined) throw invalid(`"${unknown}" is not default_verbosity, separator or verbosity_override`);
  if (typeof separator !== 'string') throw invalid('separator must be a string');
  if (!isObject(overrides)) throw invalid('verbosity_override must be an object');
  return {
    defaultVerbosity: verbosity(defaultVerbosity, 'default_verbosity'),
    separator,
    overrides: new Map(Object.entries(overrides).map(([name, value]) => [name, verbosity(value, `"${name}"`)])),
  };
}

function parseJson(text: string, invalid: (reason: string) => InputError): unknown {
  try {
    return JSON.parse(text);
  } catch (error) {
    throw invalid(`not valid JSON: ${(error as Error).message}`);
  }
}

function isObject(value: unknown): value is Record<string, unknown> {
  return typeof value === 'object' && value !== null && !Array.isArray(value);
}
