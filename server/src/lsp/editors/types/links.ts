import { toText } from '../../../engine/bytes/byte-string';
import { attempt, InputError } from '../../../engine/bytes/error';
import type { Token } from '../../../engine/layout/spelling';
import { keywordOf, type NamedType, recordOf } from '../../../engine/layout/types';
import type { CodeToken, Pane, Tab } from '../../../protocol/editors';
import { visible } from '../tables/cells';

const LONGEST_NAME = 400;

export function typePane(type: NamedType): Pane {
  const tab = (label: string, name: string): Tab => ({ label, view: { name, argument: type.id } });
  const record = attempt(() => recordOf(type));
  const hasLayout = record instanceof InputError || record !== undefined;
  return {
    title: `${keywordOf(type)} ${shown(type.name)}`,
    tabs: [...(hasLayout ? [tab('Layout', 'layout')] : []), tab('Declaration', 'declaration')],
  };
}

/** The name of each type leads to that type. */
export function linked(tokens: readonly Token[]): CodeToken[] {
  return tokens.map(({ text, role, target }) => ({ text: shown(text), role, link: target && typePane(target) }));
}

function shown(name: string): string {
  const text = toText(name);
  return visible(text.length > LONGEST_NAME ? `${text.slice(0, LONGEST_NAME)}…` : text);
}
