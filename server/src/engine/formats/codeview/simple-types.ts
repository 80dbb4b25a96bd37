/** A built-in type. The low byte of its index is the kind, and the bits above that are the pointer mode. */
export interface SimpleType {
  /** For a pointer, this names the pointee. */
  readonly name: string;
  /** The size in bytes. For a pointer, this is the size of the pointer itself. */
  readonly size: number;
  readonly isPointer: boolean;
}

export const NO_TYPE = 0;
const NULLPTR = 0x103;
const POINTER_SIZES = [0, 2, 4, 4, 4, 6, 8, 16];

const KINDS: Readonly<Record<number, readonly [name: string, size: number]>> = {
  0x03: ['void', 0],
  0x07: ['<not translated>', 0],
  0x08: ['HRESULT', 4],
  0x10: ['signed char', 1],
  0x11: ['short', 2],
  0x12: ['long', 4],
  0x13: ['__int64', 8],
  0x20: ['unsigned char', 1],
  0x21: ['unsigned short', 2],
  0x22: ['unsigned long', 4],
  0x23: ['unsigned __int64', 8],
  0x30: ['bool', 1],
  0x31: ['__bool16', 2],
  0x32: ['__bool32', 4],
  0x33: ['__bool64', 8],
  0x40: ['float', 4],
  0x41: ['double', 8],
  0x42: ['long double', 10],
  0x43: ['__float128', 16],
  0x44: ['__float48', 6],
  0x45: ['float', 4],
  0x46: ['__half', 2],
  0x50: ['_Complex float', 8],
  0x51: ['_Complex double', 16],
  0x52: ['_Complex long double', 20],
  0x53: ['_Complex __float128', 32],
  0x68: ['__int8', 1],
  0x69: ['unsigned __int8', 1],
  0x70: ['char', 1],
  0x71: ['wchar_t', 2],
  0x72: ['__int16', 2],
  0x73: ['unsigned __int16', 2],
  0x74: ['int', 4],
  0x75: ['unsigned', 4],
  0x76: ['__int64', 8],
  0x77: ['unsigned __int64', 8],
  0x78: ['__int128', 16],
  0x79: ['unsigned __int128', 16],
  0x7a: ['char16_t', 2],
  0x7b: ['char32_t', 4],
  0x7c: ['char8_t', 1],
};

/** The size of `std::nullptr_t` is 0 here, since its index does not say how wide the machine's pointers are. */
export function simpleType(index: number): SimpleType | undefined {
  if (index === NULLPTR) return { name: 'std::nullptr_t', size: 0, isPointer: false };
  const kind = KINDS[index & 0xff];
  const pointerSize = POINTER_SIZES[(index >> 8) & 0x7];
  return kind && { name: kind[0], size: pointerSize || kind[1], isPointer: pointerSize > 0 };
}

export function simpleTypeName(index: number): string {
  if (index === NO_TYPE) return '<no type>';
  const type = simpleType(index);
  return type ? type.name + (type.isPointer ? '*' : '') : '<unknown simple type>';
}
