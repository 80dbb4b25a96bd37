import { type ByteString, toText } from '../../../engine/bytes';
import { withDemanglingCache } from '../../../engine/demangle/cache';
import { readableName } from '../../../engine/demangle/demangle';
import type { Control, ControlValues } from '../../../protocol/editors';

/** Formats symbol names for one editor, demangling each when it is first needed. */
export class SymbolNames {
  readonly readable = withDemanglingCache(readableName);

  /** Returns the Demangle check box, and a function that formats names as the box asks. */
  demangleOption(options: ControlValues): { control: Control; displayName: (name: ByteString) => string } {
    const value = options.demangle !== false;
    return { control: { id: 'demangle', label: 'Demangle', value }, displayName: value ? this.readable : toText };
  }
}
