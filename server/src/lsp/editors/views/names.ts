import { type ByteString, toText } from '../../../engine/bytes/byte-string';
import { readableName } from '../../../engine/demangle/demangle';
import type { Control, Options } from '../../../protocol/editors';

/** Formats symbol names for one editor, demangling each when it is first needed. */
export class Names {
  private readonly known = new Map<ByteString, string>();

  readable = (name: ByteString): string => {
    let text = this.known.get(name);
    if (text === undefined) this.known.set(name, (text = readableName(name)));
    return text;
  };

  /** Returns the Demangle check box, and a function that formats names as the box asks. */
  spelling(options: Options): { control: Control; spell: (name: ByteString) => string } {
    const value = options.demangle !== false;
    return { control: { id: 'demangle', label: 'Demangle', value }, spell: value ? this.readable : toText };
  }
}
