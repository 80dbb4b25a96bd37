import { createContext, Script } from 'node:vm';
import { RequestFailure } from '../../request-failure';

/** Takes a batch of rows, each as the texts of its cells, and returns whether each row matches. */
export type TextFilter = (rows: readonly (readonly string[])[]) => boolean[];

const REGEX_TIMEOUT_MS = 2000;

/** Plain text keeps the rows that hold each of its words. Case counts only where the filter has a capital letter. */
export function textFilter(filter: string, isRegex: boolean): TextFilter {
  const flags = /\p{Lu}/u.test(isRegex ? filter.replace(/\\./g, '') : filter) ? '' : 'i';
  const sources = isRegex ? [filter] : filter.split(/\s+/).map((word) => word.replace(/[\\^$.*+?()[\]{}|]/g, '\\$&'));
  const patterns = sources.map((source) => compile(source, flags));
  const matching: TextFilter = (rows) =>
    rows.map((texts) => patterns.every((pattern) => texts.some((text) => pattern.test(text))));
  return isRegex ? withTimeLimit(matching) : matching;
}

function compile(source: string, flags: string): RegExp {
  try {
    return new RegExp(source, flags);
  } catch (error) {
    throw new RequestFailure((error as SyntaxError).message);
  }
}

/** A script's timeout is the one thing that can interrupt an expression which backtracks without end. */
function withTimeLimit(matching: TextFilter): TextFilter {
  const script = new Script('matching(rows)');
  const context = createContext({ matching });
  return (rows) => {
    context.rows = rows;
    try {
      return script.runInContext(context, { timeout: REGEX_TIMEOUT_MS }) as boolean[];
    } catch (error) {
      if ((error as NodeJS.ErrnoException).code !== 'ERR_SCRIPT_EXECUTION_TIMEOUT') throw error;
      throw new RequestFailure('This regular expression takes too long.');
    }
  };
}
