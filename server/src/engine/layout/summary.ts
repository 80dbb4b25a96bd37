import { type RecordLayout, immediatePadding } from './layout';

/** Describes a layout's size and waste in sentences, which the command and the editors share. */
export function summarize(
  layout: RecordLayout,
  reorderedSize: number | undefined,
  digits: (count: number) => string = String,
): string[] {
  const { size, wasted, holes, holeBytes, padding, spareBits } = layout;
  const counted = (count: number, noun: string): string => `${digits(count)} ${noun}${count === 1 ? '' : 's'}`;
  const inside = wasted - immediatePadding(layout);
  const shares = [
    ...(holes > 0 ? [`${digits(holeBytes)} in ${counted(holes, 'hole')}`] : []),
    ...(padding > 0 ? [`${digits(padding)} of padding`] : []),
    ...(inside > 0 ? [`${digits(inside)} inside bases and members`] : []),
  ];
  const waste = `${digits(wasted)} wasted (${Math.round((100 * wasted) / size)}%): ${shares.join(', ')}`;
  return [
    `${counted(size, 'byte')}, ${wasted > 0 ? waste : 'none wasted'}.`,
    ...(spareBits > 0 ? [`${counted(spareBits, 'spare bit')}.`] : []),
    ...(reorderedSize === undefined ? [] : [`Reordering its members would make it ${counted(reorderedSize, 'byte')}.`]),
  ];
}
