import { toText } from '../../../engine/bytes/byte-string';
import type { Declaration } from '../../../engine/symbolize/debug-info';
import type { EditorAction, Effect } from '../../../protocol/editors';
import type { EditorContext } from './model';
import { Refusal } from './refusal';

export const SOURCE_ACTION: EditorAction = {
  id: 'source',
  label: 'Go to Source',
  icon: 'go-to-file',
  needs: 'one',
  key: 'Enter',
};

/** `missingMessage` is what to say where there is no declaration. */
export async function sourceEffect(
  context: EditorContext,
  declaration: Declaration | undefined,
  missingMessage = 'The debug info has no line for this.',
): Promise<Effect> {
  if (!declaration?.file || declaration.line <= 0) throw new Refusal(missingMessage);
  const recorded = toText(declaration.file);
  const file = await localSource(context, recorded);
  if (file === undefined)
    throw new Refusal(
      `The source is ${recorded}:${declaration.line}, which was not found. The setting binlens.symbols.pathMappings can say where it is.`,
    );
  return { kind: 'source', file, line: declaration.line - 1 };
}

/** The file on this machine that a recorded path stands for. */
export async function localSource({ target, session }: EditorContext, recorded: string): Promise<string | undefined> {
  return (await session.workspace()).symbols.sources.find(recorded, target.file);
}
