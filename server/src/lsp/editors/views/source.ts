import { toText } from '../../../engine/bytes/byte-string';
import type { Declaration } from '../../../engine/symbolize/debug-info';
import type { Action, Effect } from '../../../protocol/editors';
import type { EditorContext } from './model';
import { Refusal } from './refusal';

export const SOURCE_ACTION: Action = {
  id: 'source',
  label: 'Go to Source',
  icon: 'go-to-file',
  needs: 'one',
  key: 'Enter',
};

/** `absence` is what to say where there is no place. */
export async function sourceEffect(
  context: EditorContext,
  place: Declaration | undefined,
  absence = 'The debug info has no line for this.',
): Promise<Effect> {
  if (!place?.file || place.line <= 0) throw new Refusal(absence);
  const recorded = toText(place.file);
  const file = await localSource(context, recorded);
  if (file === undefined)
    throw new Refusal(
      `The source is ${recorded}:${place.line}, which was not found. The setting binlens.symbols.pathMappings can say where it is.`,
    );
  return { kind: 'source', file, line: place.line - 1 };
}

/** The file on this machine that a recorded path stands for. */
export async function localSource({ target, session }: EditorContext, recorded: string): Promise<string | undefined> {
  return (await session.workspace()).sources.locator.find(recorded, target.file);
}
