import type { SymbolRange } from '../../../engine/symbols/symbol-ranges';
import type { Declaration } from '../../../engine/symbolize/debug-info';
import type { Effect } from '../../../protocol/editors';
import { sourceEffect } from '../views/source';
import type { ObjectDocument } from './document';

/** Returns where the function or variable in `range` is defined. */
export function declarationOf(document: ObjectDocument, range: SymbolRange): Declaration | undefined {
  const address = range.section.address + BigInt(range.offset);
  const { debugInfo } = document.module;
  const section = document.sectionFor(range);
  if (!range.section.executable) return debugInfo?.declaration(address, section);
  const frame = debugInfo?.frames(address, section).at(-1);
  // In optimized code the first instruction may be from anywhere in the body.
  return frame?.startFile && frame.startLine ? { file: frame.startFile, line: frame.startLine } : frame;
}

export function showSource({ context, module }: ObjectDocument, place: Declaration | undefined): Promise<Effect> {
  const [note] = module.notes;
  return sourceEffect(context, place, note && `${note.message}.`);
}
