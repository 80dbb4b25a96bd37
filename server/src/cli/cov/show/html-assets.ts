const STYLE = `
:root { color-scheme: light dark; --line: #8884; --dim: #777; --good: #1a7f37; --fair: #9a6700; --poor: #cf222e; --missed: #cf222e2b; }
@media (prefers-color-scheme: dark) { :root { --dim: #999; --good: #3fb950; --fair: #d29922; --poor: #f85149; --missed: #f8514940; } }
body { margin: 1.5rem; font: 14px/1.45 system-ui, sans-serif; }
h1 { margin: 0; font-size: 1.4rem; }
h2 { margin: 1.5rem 0 .5rem; font: 600 1rem ui-monospace, monospace; overflow-wrap: anywhere; }
header p { margin: .25rem 0 1rem; color: var(--dim); }
header p > * + * { margin-left: 1rem; }
table { border-collapse: collapse; }
.index th, .index td { padding: .3rem .8rem; border-bottom: 1px solid var(--line); text-align: right; white-space: nowrap; font-variant-numeric: tabular-nums; }
.index tr > :first-child { padding-left: 0; text-align: left; }
.index tfoot, .index .folder { font-weight: 600; }
.index button { padding: 0; border: 0; background: none; color: inherit; font: inherit; cursor: pointer; }
[aria-sort=ascending] button::after { content: ' ▲'; }
[aria-sort=descending] button::after { content: ' ▼'; }
.index small { display: inline-block; min-width: 6.5em; color: var(--dim); }
.good { color: var(--good); } .fair { color: var(--fair); } .poor { color: var(--poor); }
.code { width: 100%; font: 13px/1.4 ui-monospace, monospace; }
.code td { padding: 0 .6em; vertical-align: top; white-space: pre; }
.code .number, .code .count { width: 1%; color: var(--dim); text-align: right; user-select: none; }
.code .number a { color: inherit; text-decoration: none; }
.code .count { min-width: 3.5em; border-right: 4px solid transparent; }
.code .ran > .count { border-right: 2px solid var(--good); }
.code .never > .count { border-right: 5px double var(--poor); color: var(--poor); }
.code tr:target { outline: 2px solid Highlight; }
.code .under { white-space: normal; }
.under > * { margin: .3em 0; padding: .2em .5em; border: 1px solid var(--line); border-radius: 4px; font: inherit; }
summary { cursor: pointer; overflow-wrap: anywhere; }
mark { background: var(--missed); color: inherit; text-decoration: underline dashed var(--poor) 1px; }
[data-count]::before { content: attr(data-count); margin-right: .2em; color: var(--dim); font-size: .75em; vertical-align: super; }
`;

/** The coverage scripts of Chromium and OSS-Fuzz write index pages of their own, which take these classes from here. */
const FOREIGN_INDEX_STYLE = `
.light-row td, .light-row-bold td, .column-entry-bold { padding: .3rem .8rem; border-bottom: 1px solid var(--line); text-align: left; }
.light-row pre, .light-row-bold pre { margin: 0; }
.light-row-bold, .column-entry-bold { font-weight: 600; }
.column-entry-green { color: var(--good); } .column-entry-yellow { color: var(--fair); } .column-entry-red { color: var(--poor); }
`;

export function styleSheet(tabSize: number): string {
  return `${STYLE}.code { tab-size: ${tabSize}; }${FOREIGN_INDEX_STYLE}`;
}

/** Sorts the index by a column's values, and moves to the next missed line on N. */
export const CONTROL_SCRIPT = `
for (const heading of document.querySelectorAll('.index thead th')) {
  heading.addEventListener('click', () => {
    const sign = heading.ariaSort === 'ascending' ? -1 : 1;
    for (const other of heading.parentNode.children) other.ariaSort = null;
    heading.ariaSort = sign > 0 ? 'ascending' : 'descending';
    const body = heading.closest('table').tBodies[0];
    const key = (row) => row.cells[heading.cellIndex].dataset.value;
    const compare = (a, b) => (heading.cellIndex === 0 ? key(a).localeCompare(key(b)) : key(a) - key(b));
    body.append(...[...body.rows].sort((a, b) => sign * compare(a, b)));
  });
}
addEventListener('keydown', (event) => {
  if (event.key !== 'n' || event.ctrlKey || event.metaKey || event.altKey) return;
  const starts = [...document.querySelectorAll('tr.never[id]')].filter((row) => !row.previousSibling?.matches('.never'));
  const current = document.querySelector(':target');
  const next = starts.find((row) => !current || current.compareDocumentPosition(row) & 4) ?? starts[0];
  if (next) location.hash = next.id;
});
`;
