/** Terminal escapes, also as syslog, `cat -v` and web pages spell the escape character. */
// eslint-disable-next-line no-control-regex
const ESCAPE = /(?:\x1b|␛|#033|\^\[)\[[\d;?]{0,64}[A-Za-z]|\x1b\([A-Z]|\x1b\][^\x07\x1b]{0,2048}(?:\x07|\x1b\\)/g;

export function withoutColours(text: string): string {
  return text.replace(ESCAPE, '');
}

/** The column of `text` that holds the character at `column` of the text without colours. */
export function colouredColumn(text: string, column: number): number {
  for (const { index, 0: escape } of text.matchAll(ESCAPE)) {
    if (index > column) break;
    column += escape.length;
  }
  return column;
}
