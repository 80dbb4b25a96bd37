import type { ByteString } from '../../../engine/bytes/byte-string';
import type { InputError } from '../../../engine/bytes/error';

/** A value in a YAML file. Asking for the wrong sort is an `InputError` that gives its line. */
export interface YamlNode {
  readonly tag: string | undefined;
  text(): ByteString;
  items(): Iterable<YamlNode>;
  entries(): Map<string, YamlNode>;
  error(reason: string): InputError;
}
