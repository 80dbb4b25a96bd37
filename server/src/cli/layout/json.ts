import { toText } from '../../engine/bytes';
import type { RecordLayout, LayoutRow } from '../../engine/layout/layout';
import { spellType } from '../../engine/layout/spelling';
import type { LayoutDetail } from './text';

export function figuresJson({ type, size, wasted, holes, holeBytes, padding, spareBits }: RecordLayout): object {
  return { name: toText(type.name), kind: type.keyword, size, wasted, holes, holeBytes, padding, spareBits };
}

export function detailJson({ layout, rows, source, reorderedSize, caveats }: LayoutDetail): object {
  return {
    ...figuresJson(layout),
    file: source && toText(source.file),
    line: source?.line,
    reorderedSize,
    caveats,
    parts: rows.map(rowJson),
  };
}

function rowJson({ kind, depth, offset, size, bits, type, member, isIncomplete }: LayoutRow): object {
  return {
    kind,
    depth,
    offset,
    size: isIncomplete ? null : size,
    bitOffset: bits?.offset,
    bitSize: bits?.size,
    name: member && toText(member.name),
    type: type && toText(spellType(type)),
  };
}
