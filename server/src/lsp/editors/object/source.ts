import { toText } from '../../../engine/bytes/byte-string';
import type { Extent } from '../../../engine/objects/symbol-extents';
import type { Declaration } from '../../../engine/symbolize/debug-info';
import type { Effect } from '../../../protocol/editors';
import { Refusal } from '../refusal';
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

export async function sourceEffect(subject: Subject, place: Declaration | undefined): Promise<Effect> {
  if (!place?.file || place.line === 0) {
    throw new Refusal(`${subject.module.notes[0]?.message ?? 'The debug info has no line for this'}.`);
  }
  const recorded = toText(place.file);
  const { session, target } = subject.context;
  const file = (await session.workspace()).symbols.sources.find(recorded, target.file);
  if (!file) {
    throw new Refusal(
      `The source is ${recorded}:${place.line}, which was not found. The setting binlens.symbols.pathMappings can say where it is.`,
    );
  }
  return { kind: 'source', file, line: place.line - 1 };
}
