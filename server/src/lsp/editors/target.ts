import { type ByteSource, InputError, toText } from '../../engine/bytes';
import { Archive } from '../../engine/formats/archive/archive';
import { objectFormatOf } from '../../engine/formats/registry';
import { listSlices, pickSlice } from '../../engine/formats/slices';
import { disk } from '../../host/disk';
import type { Control, TargetStep, EditorTarget } from '../../protocol/editors';

export interface ResolvedTarget {
  readonly source: ByteSource;
  /** The requested target, with a step added for the chosen slice. */
  readonly target: EditorTarget;
  /** The slice picker of a universal binary. */
  readonly controls: Control[];
}

export function resolveTarget(target: EditorTarget): ResolvedTarget {
  const { file, copy, inside = [], options } = target;
  // A pipe or a device could be read for ever.
  if (disk.stat(copy ?? file)?.kind === 'other') throw new InputError({ file }, 'it is not a regular file');
  const stored = disk.open(copy ?? file);
  const source = inside.reduce(enter, stored.slice(0, stored.size, file));
  const slices = objectFormatOf(source) === 'universal' ? listSlices(source) : [];
  if (slices.length === 0) return { source, target, controls: [] };

  const chosen = slices.find(({ arch }) => arch === options?.slice) ?? slices[0];
  const choices = slices.map(({ arch }) => ({ value: arch, label: arch || 'unknown' }));
  return {
    source: chosen.source,
    target: { ...target, inside: [...inside, { slice: chosen.arch }] },
    controls: [{ id: 'slice', label: 'Slice', value: chosen.arch, choices }],
  };
}

function enter(source: ByteSource, step: TargetStep): ByteSource {
  if ('slice' in step) return pickSlice(source, step.slice);
  const archive = new Archive(source, disk);
  const member = archive.members.filter(({ name }) => toText(name) === step.member)[step.occurrence];
  if (member) return archive.open(member);
  throw archive.damage ?? new InputError({ file: source.name }, `it no longer has the member ${step.member}`);
}
