import { toText } from '../../../engine/bytes';
import type { Declaration } from '../../../engine/symbolize/debug-info';
import type { EditorAction, Effect } from '../../../protocol/editors';
import type { EditorContext } from './model';
import { RequestFailure } from '../../request-failure';

export const SOURCE_ACTION: EditorAction = {
  id: 'source',
  label: 'Go to Source',
  icon: 'go-to-file',
  needs: 'one',
  key: 'Enter',
};

/** Returns the effect that opens a declaration's source. Fails with `missingMessage` if it has no source line. */
export async function sourceEffect(
  context: EditorContext,
  declaration: Declaration | undefined,
  missingMessage = 'The debug info has no line for this.',
): Promise<Effect> {
  if (!declaration?.file || declaration.line <= 0) throw new RequestFailure(missingMessage);
  const recorded = toText(declaration.file);
  const file = await localSource(context, recorded);
  if (file === undefined)
    throw new RequestFailure(
      `The source is ${recorded}:${declaration.line}, which was not found. The setting binlens.symbols.pathMappings can say where it is.`,
    );
  return { kind: 'source', file, line: declaration.line - 1 };
}

/** Returns the local file for a source path that the compiler recorded. */
export async function localSource({ target, session }: EditorContext, recorded: string): Promise<string | undefined> {
  return (await session.workspace()).sources.locator.find(recorded, target.file);
}
