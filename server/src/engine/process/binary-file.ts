import { createHash } from 'node:crypto';
import { attempt, type ByteSource, copyInto, type FileStatus } from '../bytes';
import type { ObjectFile } from '../formats/object-file';
import { objectFormatOf, openObject } from '../formats/registry';
import { listSlices } from '../formats/slices';
import { LoadLayout } from './load-layout';

const DEBUG_SECTION = /^(\.z?|__)debug_(info|line)$/;
const KERNEL_MODULE_SECTION = /^\.(modinfo|gnu\.linkonce\.this_module)$/;

/** How much a file can tell of an address. */
export const enum DebugLevel {
  None,
  Symbols,
  Lines,
}

/** One version of a program, library, kernel module, debug file or object. A universal binary gives one per slice. */
export class BinaryFile {
  readonly object: ObjectFile;
  readonly layout: LoadLayout;
  /** In hexadecimal. */
  readonly buildId: string | undefined;
  readonly debugLevel: DebugLevel;
  private hash: string | undefined;

  /** Throws an `InputError` if the file is damaged, or is no object file. */
  static read(source: ByteSource, status: FileStatus): BinaryFile[] {
    const slices = listSlices(source);
    return (slices.length === 0 ? [{ arch: undefined, source }] : slices)
      .filter((slice) => slice.source === source || objectFormatOf(slice.source) === 'macho')
      .map((slice) => new BinaryFile(source.name, status, slice.arch, slice.source));
  }

  private constructor(
    readonly path: string,
    readonly status: FileStatus,
    /** The name of its slice. Only Mach-O has one. */
    readonly architecture: string | undefined,
    readonly source: ByteSource,
  ) {
    const object = (this.object = openObject(source));
    this.layout = new LoadLayout(object);
    this.buildId = object.buildId()?.toString('hex');
    const hasLines = object.sections().some(({ name }) => DEBUG_SECTION.test(name));
    this.debugLevel = hasLines ? DebugLevel.Lines : object.isStripped() ? DebugLevel.None : DebugLevel.Symbols;
  }

  get isLinked(): boolean {
    return this.object.kind === 'executable' || this.object.kind === 'library';
  }

  /** Whether the addresses of a process or a kernel may lie in it. */
  get isLoadable(): boolean {
    const { object } = this;
    if (object.kind !== 'relocatable') return object.kind !== 'core';
    return object.sections().some(({ name }) => KERNEL_MODULE_SECTION.test(name));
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
