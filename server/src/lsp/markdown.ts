/** Text from a user's files as a code span, which nothing in it can end early. */
export function codeSpan(text: string): string {
  const oneLine = text.replace(/\s+/g, ' ').trim();
  const longestRun = longestBackticks(oneLine);
  const fence = '`'.repeat(longestRun + 1);
  const padding = longestRun > 0 || oneLine === '' ? ' ' : '';
  return fence + padding + oneLine + padding + fence;
}

/** Text that may hold names from a user's files, with all markup in it made plain. */
export function plainText(text: string): string {
  return text.replace(/[\\`*_[\]()<>&#|~!$:@]/g, '\\$&').replace(/\s+/g, ' ');
}

export function shorten(text: string, longest: number): string {
  return text.length <= longest ? text : `${text.slice(0, longest - 1)}…`;
}

/** Lines from a user's files as a code block, which nothing in them can end early. */
export function codeBlock(text: string, language = ''): string {
  const fence = '`'.repeat(Math.max(3, longestBackticks(text) + 1));
  return `${fence}${language}\n${text}\n${fence}`;
}

function longestBackticks(text: string): number {
  return (text.match(/`+/g) ?? []).reduce((longest, run) => Math.max(longest, run.length), 0);
}
