import type { SymbolRange } from '../../../engine/symbols/symbol-ranges';
import type { Declaration } from '../../../engine/symbolize/debug-info';
import type { Effect } from '../../../protocol/editors';
import { sourceEffect } from '../views/source';
import type { Subject } from './subject';

/** Returns where the function or variable in `range` is defined. */
export function declarationOf(subject: Subject, extent: SymbolRange): Declaration | undefined {
  const address = extent.section.address + BigInt(extent.offset);
  const { debugInfo } = subject.module;
  const section = subject.sectionFor(extent);
  if (!extent.section.executable) return debugInfo?.declaration(address, section);
  const frame = debugInfo?.frames(address, section).at(-1);
  // In optimized code the first instruction may be from anywhere in the body.
  return frame?.startFile && frame.startLine ? { file: frame.startFile, line: frame.startLine } : frame;
}

export function showSource({ context, module }: Subject, place: Declaration | undefined): Promise<Effect> {
  const [note] = module.notes;
  return sourceEffect(context, place, note && `${note.message}.`);
}
