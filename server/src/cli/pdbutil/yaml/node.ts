import type { ByteString, InputError } from '../../../engine/bytes';

/** The chunk of a file that nodes were read from. */
export interface NodeOrigin {
  errorAt(offset: number, reason: string): InputError;
  /** Returns the items of the long list that a scalar with this tag stands for, if it stands for a list. */
  deferredItems(tag: string, text: ByteString): Iterable<YamlNode> | undefined;
}

/** A value in a YAML file. Asking for the wrong kind of value throws an `InputError` that gives its line. */
export class YamlNode {
  /** A node without a value reads as an empty scalar, list or mapping. */
  constructor(
    private readonly origin: NodeOrigin,
    private readonly offset: number,
    private readonly value: ByteString | readonly YamlNode[] | ReadonlyMap<string, YamlNode> | undefined,
    readonly tag?: string,
  ) {}

  text(): ByteString {
    const { value = '' } = this;
    if (typeof value !== 'string') throw this.error('a single value is needed here');
    return value;
  }

  items(): Iterable<YamlNode> {
    const { value = [], tag } = this;
    if (Array.isArray(value)) return value as YamlNode[];
    const deferred = tag && typeof value === 'string' && this.origin.deferredItems(tag, value);
    if (!deferred) throw this.error('a list is needed here');
    return deferred;
  }

  entries(): ReadonlyMap<string, YamlNode> {
    const { value = new Map() } = this;
    if (!(value instanceof Map)) throw this.error('keys with values are needed here');
    return value;
  }

  error(reason: string): InputError {
    return this.origin.errorAt(this.offset, reason);
  }
}
