// Describes files that have the extension of an object, archive or PDB but are in some other format.
import type { ByteSource } from '../../engine/bytes';
import { FLAVOUR_DESCRIPTIONS, pdbFlavour } from '../../engine/formats/pdb/detect';
import type { Notice } from '../../protocol/editors';

const HEAD_SIZE = 8192;

const TEXT_KINDS: readonly [RegExp, string][] = [
  [/^version https:\/\/git-lfs/, 'a Git LFS pointer, whose contents have not been fetched'],
  [/^\s*(GROUP|INPUT|OUTPUT_FORMAT|SEARCH_DIR)\s*\(|^\s*(SECTIONS|MEMORY)\s*\{/m, 'a linker script'],
  [/^(v[nt]? +-?[\d.]+ +-?[\d.]|mtllib )/m, 'a Wavefront 3D model'],
  [/^(; ModuleID = |target triple = )/m, 'LLVM IR in text form'],
  [/^\s*\(module\b/, 'WebAssembly in text form'],
  [/^(EESchema-LIBRARY|\s*library\s*\(|\s*\.(subckt|model)\s)/im, 'a library of electronic parts'],
  [/^#!/, 'a script'],
];

const BINARY_KINDS: readonly [RegExp, string][] = [
  [/^<bigaf>\n/, 'an AIX big archive'],
  [/^MZ/, 'a DOS or 16-bit Windows program'],
  [/^PK[^\w\s]{2}/, 'a ZIP archive'],
  [/^\xca\xfe\xba\xbe/, 'a Java class file'],
  [/^(\xfd7zXZ|\x28\xb5\x2f\xfd|.\x8b)/s, 'a compressed file'],
];

export function unsupportedFileNotice(source: ByteSource): Notice {
  if (source.size === 0) {
    const detail = 'A build may still be writing it. This page follows the file.';
    return { kind: 'notice', message: 'This file is empty.', detail, isText: false };
  }
  const flavour = pdbFlavour(source);
  if (flavour && flavour !== 'msf') {
    const message = `${FLAVOUR_DESCRIPTIONS[flavour].replace(/^it/, 'This')}.`;
    return { kind: 'notice', message, isText: flavour === 'protein' };
  }
  const head = source.head(HEAD_SIZE);
  const isUtf16 = /^(\xff\xfe|\xfe\xff)/.test(head.toString('latin1', 0, 2));
  const text = head.toString('latin1').replace(isUtf16 ? /^..|\0/g : /^\xef\xbb\xbf/, '');
  const isText = !text.includes('\0') && !text.startsWith('<bigaf>');
  const kind = (isText ? TEXT_KINDS : BINARY_KINDS).find(([pattern]) => pattern.test(text))?.[1];
  if (isText) return { kind: 'notice', message: `This is ${kind ?? 'a text file'}.`, isText };
  const message = kind ? `This is ${kind}, which binlens does not read.` : 'binlens does not know this kind of file.';
  const firstBytes = head.toString('hex', 0, 16).replace(/..(?!$)/g, '$& ');
  return { kind: 'notice', message, detail: `It starts with ${firstBytes}.`, isText };
}
