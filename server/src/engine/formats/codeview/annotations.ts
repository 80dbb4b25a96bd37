/** The opcodes of the binary annotations that give an `S_INLINESITE` its code ranges and lines. */
export const AnnotationOpcode = {
  End: 0,
  CodeOffset: 1,
  ChangeCodeOffsetBase: 2,
  ChangeCodeOffset: 3,
  ChangeCodeLength: 4,
  ChangeFile: 5,
  ChangeLineOffset: 6,
  ChangeLineEndDelta: 7,
  ChangeRangeKind: 8,
  ChangeColumnStart: 9,
  ChangeColumnEndDelta: 10,
  ChangeCodeOffsetAndLineOffset: 11,
  ChangeCodeLengthAndCodeOffset: 12,
  ChangeColumnEnd: 13,
} as const;

export interface BinaryAnnotation {
  readonly operation: number;
  /** The operand, or the code offset if there are two operands. */
  readonly value: number;
  /** The line offset or the code length, if there are two operands. */
  readonly second: number;
  /** The position after the annotation's last byte. */
  readonly end: number;
}

/** Decodes binary annotations. The padding at the end becomes a single `End` annotation. */
export function readAnnotations(data: readonly number[]): BinaryAnnotation[] {
  let position = 0;
  const byte = (): number => (position < data.length ? data[position++] : 0);
  const compressed = (): number => {
    const first = byte();
    if (first < 0x80) return first;
    if (first < 0xc0) return ((first & 0x3f) << 8) | byte();
    return ((first & 0x1f) << 24) | (byte() << 16) | (byte() << 8) | byte();
  };
  const annotations = [];
  while (position < data.length) {
    const operation = compressed();
    if (operation === AnnotationOpcode.End) position = data.length;
    let value = compressed();
    let second = 0;
    if (operation === AnnotationOpcode.ChangeLineOffset || operation === AnnotationOpcode.ChangeColumnEndDelta)
      value = signed(value);
    else if (operation === AnnotationOpcode.ChangeCodeOffsetAndLineOffset)
      [value, second] = [value & 0xf, signed(value >> 4)];
    else if (operation === AnnotationOpcode.ChangeCodeLengthAndCodeOffset) [value, second] = [compressed(), value];
    annotations.push({ operation, value, second, end: position });
  }
  return annotations;
}

/** The sign is in the lowest bit. */
function signed(value: number): number {
  return value & 1 ? -(value >> 1) : value >> 1;
}
