import { createHash } from 'node:crypto';
import { attempt, type InputError } from '../bytes/error';
import { copyInto, type FileStatus } from '../bytes/file-system';
import type { ByteSource } from '../bytes/source';
import type { ObjectFile } from '../formats/object-file';
import { objectFormatOf, openObject } from '../formats/registry';
import { listSlices } from '../formats/slices';
import { LoadLayout } from './load-layout';
import { disk } from '../../host/disk';

const DEBUG_SECTION = /^(\.z?|__)debug_(info|line)$/;
const KERNEL_MODULE_SECTION = /^\.(modinfo|gnu\.linkonce\.this_module)$/;

/** How much a file can tell of an address. */
export const Richness = { Nothing: 0, Symbols: 1, Lines: 2 } as const;

/** A program, library, kernel module or debug file that addresses may lie in. A universal binary gives one per slice. */
export class BinaryFile {
  readonly image: LoadLayout;
  /** In hexadecimal. */
  readonly buildId: string | undefined;
  /** A `Richness`. */
  readonly richness: number;
  private hash: string | undefined;

  /** Empty for a file of any other kind. With `isNamed`, because a user chose it, any object file will do. */
  static read(path: string, status: FileStatus, isNamed = false): BinaryFile[] | InputError {
    return attempt(() => {
      const source = disk.open(path);
      const format = objectFormatOf(source);
      const isImage = format === 'elf' || source.head(2).toString('latin1') === 'MZ' || format === 'wasm';
      const slices = listSlices(source).filter((slice) => objectFormatOf(slice.source) === 'macho');
      const parts = slices.length === 0 && ((isImage && format) || isNamed) ? [{ arch: undefined, source }] : slices;
      return parts.flatMap(({ arch, source: part }) => {
        const object = openObject(part);
        return isNamed || isLoadable(object) ? new BinaryFile(path, status, arch, part, object) : [];
      });
    });
  }

  private constructor(
    readonly path: string,
    readonly status: FileStatus,
    /** Only Mach-O has one. */
    readonly architecture: string | undefined,
    readonly source: ByteSource,
    object: ObjectFile,
  ) {
    const names = object.sections().map(({ name }) => name);
    this.image = new LoadLayout(object);
    this.buildId = object.buildId()?.toString('hex');
    // Only ELF shows in its headers that it has been stripped.
    const hasSymbols = object.format !== 'elf' || names.includes('.symtab');
    const hasLines = names.some((name) => DEBUG_SECTION.test(name));
    this.richness = hasLines ? Richness.Lines : hasSymbols ? Richness.Symbols : Richness.Nothing;
  }

  /** The SHA-256 of its bytes, in hexadecimal. Undefined if they cannot be read. */
  sha256(): string | undefined {
    attempt(() => {
      if (this.hash !== undefined) return;
      const hash = createHash('sha256');
      copyInto({ write: (bytes) => void hash.update(bytes) }, this.source);
      this.hash = hash.digest('hex');
    });
    return this.hash;
  }
}

function isLoadable(object: ObjectFile): boolean {
  if (object.kind !== 'relocatable') return object.kind !== 'core';
  return object.sections().some(({ name }) => KERNEL_MODULE_SECTION.test(name));
}
