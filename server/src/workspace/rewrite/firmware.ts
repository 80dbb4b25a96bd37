// Describes the sections of a memory image, and finds the gap that makes a raw image too large.
import { type ByteSource, hex, toText } from '../../engine/bytes';
import { imageOf } from '../../engine/rewrite/elf/images';
import { loadElf } from '../../engine/rewrite/elf/load';
import type { ImagePart } from '../../engine/rewrite/images/image';
import type { Difference, GapWarning } from '../../protocol/rewrite';
import { counted } from '../../protocol/wording';
import { difference } from './differences';

export function imageContents(source: ByteSource, without: readonly string[]): Difference[] {
  const { kept, leftOut } = partsOf(source, without);
  const describe = ({ name, address, contents }: ImagePart): Difference['items'][number] => ({
    name: toText(name),
    detail: `${counted(contents.size, 'byte')} at ${hex(address)}`,
  });
  return [
    difference('Holds', 'section', kept, describe),
    difference('Leaves out', 'section', leftOut, describe),
  ].filter(({ count }) => count > 0);
}

/** The strays are the sections on the side with fewer bytes, since RAM may lie either below or above flash. */
export function splitAtWidestGap(source: ByteSource, without: readonly string[]): GapWarning {
  const parts = partsOf(source, without).kept;
  const gapBefore = (index: number): bigint => parts[index].address - endOf(parts[index - 1]);
  let widest = 1;
  for (let index = 2; index < parts.length; index++) if (gapBefore(index) > gapBefore(widest)) widest = index;
  const bytesIn = (side: readonly ImagePart[]): number => side.reduce((sum, { contents }) => sum + contents.size, 0);
  const [main, strays] = [parts.slice(0, widest), parts.slice(widest)].sort((a, b) => bytesIn(b) - bytesIn(a));
  return {
    kind: 'farApart',
    size: spanOf(parts),
    mainAddress: hex(main[0].address),
    strays: strays.map(({ name, address }) => ({ name: toText(name), address: hex(address) })),
    sizeWithoutStrays: spanOf(main),
  };
}

/** Returns the image's sections in the order of their load addresses. */
function partsOf(source: ByteSource, without: readonly string[]): { kept: ImagePart[]; leftOut: ImagePart[] } {
  const parts = [...imageOf(loadElf(source)).parts].sort((a, b) => Number(a.address - b.address));
  const isLeftOut = ({ name }: ImagePart): boolean => without.includes(toText(name));
  return { kept: parts.filter((part) => !isLeftOut(part)), leftOut: parts.filter(isLeftOut) };
}

function spanOf(parts: readonly ImagePart[]): number {
  return parts.reduce((span, part) => Math.max(span, Number(endOf(part) - parts[0].address)), 0);
}

function endOf({ address, contents }: ImagePart): bigint {
  return address + BigInt(contents.size);
}
