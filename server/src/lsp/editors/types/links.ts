import { attempt, type ByteString, InputError, toText } from '../../../engine/bytes';
import type { SourceToken } from '../../../engine/layout/spelling';
import { keywordOf, type NamedType, recordOf } from '../../../engine/layout/types';
import type { CodeToken, Pane, Tab } from '../../../protocol/editors';
import { visible } from '../tables/cells';

const MAX_NAME_LENGTH = 400;

export function typePane(type: NamedType): Pane {
  const tab = (label: string, name: string): Tab => ({ label, view: { name, argument: type.id } });
  const record = attempt(() => recordOf(type));
  const hasLayout = record instanceof InputError || record !== undefined;
  return {
    title: `${keywordOf(type)} ${shown(type.name)}`,
    tabs: [...(hasLayout ? [tab('Layout', 'layout')] : []), tab('Declaration', 'declaration')],
  };
}

/** Converts tokens for the editor, and links the name of each type to that type's pane. */
export function linked(tokens: readonly SourceToken[]): CodeToken[] {
  return tokens.map(({ text, role, target }) => ({ text: shown(text), role, link: target && typePane(target) }));
}

function shown(name: ByteString): string {
  const text = toText(name);
  return visible(text.length > MAX_NAME_LENGTH ? `${text.slice(0, MAX_NAME_LENGTH)}…` : text);
}
