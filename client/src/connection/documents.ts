import { SYMBOLIZED_SCHEME } from '../../../server/src/protocol/traces';

/** The documents that the server sees, in any language: .inc files open as plain text, and a log may be anywhere. */
export const DOCUMENT_SCHEMES: readonly string[] = ['file', 'untitled', 'output', SYMBOLIZED_SCHEME];
