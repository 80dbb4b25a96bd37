import { type ByteSource, InputError, SourceBuilder, toText } from '../../bytes';
import type { Edit } from '../edit';
import type { ImageGap, RewriteContext } from '../rewriter';
import type { MemoryImage } from './image';

const SUSPICIOUS_GAP = 16 << 20;

/** Writes a raw binary: the bytes from the lowest load address to the highest. */
export function writeBinary(image: MemoryImage, { gapFill, padTo }: Edit, context: RewriteContext): ByteSource {
  const parts = [...image.parts].sort((a, b) => Number(a.address - b.address));
  const file = new SourceBuilder();
  let widest: ImageGap | undefined;
  for (const { name, address, contents } of parts) {
    const offset = Number(address - parts[0].address);
    const size = offset - file.size;
    if (offset + contents.size > Number.MAX_SAFE_INTEGER) {
      const reason = `section '${toText(name)}', at 0x${address.toString(16)}, is too far from the others for one file`;
      throw new InputError({ file: image.name }, reason);
    }
    if (size >= (widest?.size ?? SUSPICIOUS_GAP)) widest = { size, section: name, address };
    file.fill(Math.max(size, 0), gapFill).place(offset, contents);
  }
  if (padTo !== undefined && parts.length > 0)
    file.padTo(Math.max(Number(padTo - parts[0].address), file.size), gapFill);
  if (widest) {
    context.noteGap?.(widest);
    const cause = `section '${toText(widest.section)}' is loaded at 0x${widest.address.toString(16)}`;
    context.warn(`${image.name}: the image takes ${file.size} bytes, because ${cause}, after a gap of ${widest.size}`);
  }
  return file.toSource(image.name);
}
