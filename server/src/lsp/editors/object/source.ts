import type { Extent } from '../../../engine/objects/symbol-extents';
import type { Declaration } from '../../../engine/symbolize/debug-info';
import type { Effect } from '../../../protocol/editors';
import { sourceEffect } from '../source';
import type { Subject } from './subject';

/** Where the function or variable at an extent is defined. */
export function declarationOf(subject: Subject, extent: Extent): Declaration | undefined {
  const address = extent.section.address + BigInt(extent.offset);
  const { debugInfo } = subject.module;
  const section = subject.sectionFor(extent);
  if (!extent.section.executable) return debugInfo?.declaration(address, section);
  const frame = debugInfo?.frames(address, section).at(-1);
  // A method's declaration is in its class, so the line of its first instruction is nearer to its body.
  return frame?.line ? frame : frame && { file: frame.startFile, line: frame.startLine };
}

export function showSource({ context, module }: Subject, place: Declaration | undefined): Promise<Effect> {
  const [note] = module.notes;
  return sourceEffect(context, place, note && `${note.message}.`);
}
