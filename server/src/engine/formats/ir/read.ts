import { type ByteSource, decodeText } from '../../bytes';
import { readBitcodeCode } from '../bitcode/code';
import { isBitcode } from '../bitcode/header';
import type { IrCode } from '../ir-code';
import { readTextCode } from './text';

const HEAD_SIZE = 1 << 16;
const TEXT_IR = /^(; ModuleID = |source_filename = |target (datalayout|triple) = |(define|declare) .*@)/m;

/** Whether a file is LLVM IR, as bitcode or as text. */
export function isIr(source: ByteSource): boolean {
  const head = source.head(HEAD_SIZE);
  if (isBitcode(head)) return true;
  const text = decodeText(head);
  return !text.includes('\0') && TEXT_IR.test(text);
}

export function readIr(source: ByteSource): IrCode {
  return isBitcode(source.head(HEAD_SIZE)) ? readBitcodeCode(source) : readTextCode(source);
}
