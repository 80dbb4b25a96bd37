const PLAIN_POSIX = /^[\w%+,./:=@-]+$/;
/** PowerShell splits a word that starts with one dash at a dot, and takes a comma for a list. */
const PLAIN_POWERSHELL = /^(--)?[\w.\\/][\w+./\\:=-]*$/;
/** When pasted into a terminal, these characters would act as controls or hide the text around them. */
const INVISIBLE = /[\p{Cc}\p{Cf}\u2028\u2029]/u;
const EVERY_INVISIBLE = new RegExp(INVISIBLE, 'gu');

/** Returns a command line that is quoted for a POSIX shell, or for PowerShell on Windows. */
export function commandLine(words: readonly string[], platform: string = process.platform): string {
  return words.map(platform === 'win32' ? quoteForPowerShell : quoteForPosix).join(' ');
}

function quoteForPosix(word: string): string {
  if (PLAIN_POSIX.test(word)) return word;
  if (!INVISIBLE.test(word)) return `'${word.replaceAll("'", "'\\''")}'`;
  const octal = (text: string): string =>
    [...Buffer.from(text)].map((byte) => `\\${byte.toString(8).padStart(3, '0')}`).join('');
  return `$'${word.replace(/['\\]/g, octal).replace(EVERY_INVISIBLE, octal)}'`;
}

function quoteForPowerShell(word: string): string {
  if (PLAIN_POWERSHELL.test(word)) return word;
  // Typographic quotes end a string too.
  if (!INVISIBLE.test(word)) return `'${word.replace(/['\u2018-\u201b]/g, '$&$&')}'`;
  const codes = (text: string): string => text.replace(/[^]/g, (unit) => `$([char]${unit.charCodeAt(0)})`);
  return `"${word.replace(/["`$\u201c-\u201e]/g, '`$&').replace(EVERY_INVISIBLE, codes)}"`;
}
