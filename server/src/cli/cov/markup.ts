import { type ByteString, toText } from '../../engine/bytes';

const ENTITIES: Readonly<Record<string, string>> = {
  '&': '&amp;',
  '<': '&lt;',
  '>': '&gt;',
  '"': '&quot;',
  "'": '&#39;',
};

/** Escapes text for an HTML or XML element or attribute. XML cannot hold most control characters. */
export function escapeText(text: string): string {
  // eslint-disable-next-line no-control-regex -- those are the characters to replace
  return text.replace(/[&<>"'\0-\x08\x0b\x0c\x0e-\x1f\ufffe\uffff]/g, (character) => ENTITIES[character] ?? '\ufffd');
}

export function escapeBytes(bytes: ByteString): string {
  return escapeText(toText(bytes));
}
