import { attempt } from '../bytes';
import type { ObjectFile, Section } from '../formats/object-file';
import { CALL_BYTES, callCheckFor } from './calls';
import type { Origin, AddressKind } from './frame';

export const PAGE_SIZE = 4096n;

/** An address as the linker gave it, with what had to be assumed to find it. */
export interface Linked {
  readonly address: bigint;
  readonly assumption?: string;
}

/** Where a binary's code and data lie in memory. It reads only headers, and a few bytes of code at a time. */
export class LoadLayout {
  /** The address of its first loaded byte. */
  readonly base: bigint;
  /** It runs, or prefers to run, at the addresses that it was linked for, so these may turn up in a log as they are. */
  readonly isFixed: boolean;
  readonly code: readonly Section[];
  /** A separate debug file describes code without holding it. */
  readonly holdsCode: boolean;
  private readonly loaded: readonly Pick<Section, 'address' | 'size'>[];

  constructor(readonly object: ObjectFile) {
    const segments = object.segments().filter(({ loaded, readable, executable }) => loaded && (readable || executable));
    const sections = object.sections().filter(({ allocated, size }) => allocated && size > 0n);
    this.base = object.imageBase();
    this.isFixed = object.loading !== 'anywhere';
    this.loaded =
      sections.length > 0 ? sections : segments.map(({ address, memorySize }) => ({ address, size: memorySize }));
    this.code = object.sections().filter(({ executable, kind, size }) => (executable || kind === 'code') && size > 0n);
    this.holdsCode = object.kind !== 'debug' && this.code.some(({ fileSize }) => fileSize > 0);
  }

  contains(address: bigint): boolean {
    return this.loaded.some((range) => holds(range, address));
  }

  isCode(address: bigint): boolean {
    return this.code.some((section) => holds(section, address));
  }

  /** Undefined where a file offset or a section is not known. A `runtime` address is taken not to have moved. */
  link(origin: Origin, value: bigint): Linked | undefined {
    if (origin === 'runtime') return { address: value };
    if (origin === 'file') return this.linkFileOffset(value);
    if (origin === 'text') {
      const text = this.code.find(({ name }) => name === '.text');
      return text && { address: text.address + value };
    }
    // Tools disagree on whether an offset includes the image base.
    const [meant, other] = origin === 'image' ? [this.base + value, value] : [value, this.base + value];
    if (this.reaches(meant) || !this.reaches(other)) return { address: meant };
    const verb = origin === 'image' ? 'includes' : 'leaves out';
    return {
      address: other,
      assumption: `The offset is assumed to be one that ${verb} the image base, 0x${this.base.toString(16)}.`,
    };
  }

  /** Undefined where the code is not here, or is for a processor whose calls are not known. */
  followsCall(address: bigint): boolean | undefined {
    const check = callCheckFor(this.object.architecture);
    if (!check || !this.holdsCode || this.object.kind === 'relocatable') return undefined;
    const section = this.code.find((candidate) => holds(candidate, address - 1n));
    if (!section) return false;
    const end = Number(address - section.address);
    const before = Buffer.alloc(CALL_BYTES);
    const count = Math.min(end, CALL_BYTES);
    const failure = attempt(() =>
      this.object.source.readInto(before.subarray(CALL_BYTES - count), section.fileOffset + end - count),
    );
    return failure ? undefined : check(before, address);
  }

  /** An address inside the instruction that a frame stands for. Any byte of the call does, so one step back is enough. */
  instructionAt(address: bigint, addressKind: AddressKind): bigint {
    const isThumb = /^(arm|thumb)/.test(this.object.architecture) && address % 2n === 1n && this.isCode(address - 1n);
    const plain = isThumb ? address - 1n : address;
    const isReturn =
      addressKind === 'return' ||
      (addressKind !== 'exact' && (this.followsCall(plain) ?? (addressKind === 'likely' || isThumb)));
    return isReturn && plain > 0n ? plain - 1n : plain;
  }

  /** A return address may be just past the end. */
  private reaches(address: bigint): boolean {
    return this.contains(address) || this.contains(address - 1n);
  }

  private linkFileOffset(value: bigint): Linked | undefined {
    const segment = this.object
      .segments()
      .find(({ loaded, fileOffset, fileSize }) => loaded && value >= fileOffset && value < fileOffset + fileSize);
    return segment && this.holdsCode ? { address: segment.address + value - BigInt(segment.fileOffset) } : undefined;
  }
}

function holds({ address, size }: Pick<Section, 'address' | 'size'>, value: bigint): boolean {
  return value >= address && value < address + size;
}
