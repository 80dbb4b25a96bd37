import { withoutUtf16 } from '../../bytes';

/** The lines that lcov's markers exclude from a source file, numbered from 1. */
export interface Exclusions {
  readonly lines: ReadonlySet<number>;
  /** Lines that count, but whose branches do not. */
  readonly branches: ReadonlySet<number>;
}

const MARKER = /LCOV_EXCL_(BR_)?(LINE|START|STOP)/g;

/** Returns undefined without markers. As in lcov, a range includes its START line but not its STOP line. */
export function exclusionsIn(saved: Buffer): Exclusions | undefined {
  const text = withoutUtf16(saved);
  if (!text.includes('LCOV_EXCL_')) return undefined;
  const excluded = { lines: new Set<number>(), branches: new Set<number>() };
  const isOpen = { lines: false, branches: false };
  text
    .toString('latin1')
    .split(/\r\n?|\n/)
    .forEach((line, index) => {
      for (const [, isOfBranches, action] of line.matchAll(MARKER)) {
        const kind = isOfBranches ? 'branches' : 'lines';
        if (action === 'LINE') excluded[kind].add(index + 1);
        else isOpen[kind] = action === 'START';
      }
      for (const kind of ['lines', 'branches'] as const) if (isOpen[kind]) excluded[kind].add(index + 1);
    });
  return excluded;
}
