// Code signatures. The names are those of the kernel's cs_blobs.h, and every number is big-endian.
import { createHash } from 'node:crypto';
import { alignUp, attempt, ByteWriter, ComputedSource, Cursor, InputError } from '../../bytes';
import type { ByteSource, ByteString, Encoding } from '../../bytes';
import { LC } from '../../formats/macho/constants';
import type { MachOFile } from '../../formats/macho/file';

export interface SigningOptions {
  readonly identifier: ByteString;
  readonly isExecutable: boolean;
  readonly text: { readonly fileOffset: number; readonly fileSize: number };
}

export const SIGNATURE_ALIGNMENT = 16;
const BIG_ENDIAN: Encoding = { littleEndian: false, wordSize: 8 };
const CSMAGIC = { EMBEDDED_SIGNATURE: 0xfade0cc0, CODEDIRECTORY: 0xfade0c02 };
const CSSLOT = { CODEDIRECTORY: 0, ENTITLEMENTS: 5, DER_ENTITLEMENTS: 7 };
const CS = { ADHOC: 0x2, RUNTIME: 0x10000, LINKER_SIGNED: 0x20000, SUPPORTSEXECSEG: 0x20400, EXECSEG_MAIN_BINARY: 1 };
const SHA256 = { type: 2, size: 32 };
const PAGE_SHIFT = 12;
const PAGE_SIZE = 1 << PAGE_SHIFT;
const CHUNK_SIZE = 256 * PAGE_SIZE;
/** The code directory follows the SuperBlob's header and one index entry, aligned to 8 bytes. */
const DIRECTORY_OFFSET = 24;
const DIRECTORY_SIZE = 88;
const DIRECTORY_FLAGS_FIELD = 12;

/** Returns a warning if the file's signature has something that a rebuilt ad-hoc signature lacks. */
export function signatureWarning(file: MachOFile): string | undefined {
  const old = attempt(() => readSignature(file));
  if (!old) return undefined;
  const lose = (what: string): string => `${what} by an ad-hoc signature. Sign the output again with codesign`;
  if (old instanceof InputError) return lose('its code signature, which cannot be read, is replaced');
  if (!(old.flags & CS.ADHOC)) return lose("its developer's code signature is replaced");
  const hasEntitlements = old.slots.some((slot) => slot === CSSLOT.ENTITLEMENTS || slot === CSSLOT.DER_ENTITLEMENTS);
  if (hasEntitlements) return lose('its code signature, with its entitlements, is replaced');
  return old.flags & CS.RUNTIME ? lose('its code signature, with the hardened runtime, is replaced') : undefined;
}

export function signatureSize(codeSize: number, identifier: ByteString): number {
  return hashesOffset(identifier) + Math.ceil(codeSize / PAGE_SIZE) * SHA256.size;
}

/** Makes an ad-hoc signature as a linker does. `code` is everything that precedes the signature in the file. */
export function sign(code: ByteSource, { identifier, isExecutable, text }: SigningOptions): ByteSource {
  const size = signatureSize(code.size, identifier);
  return new ComputedSource(size, () => {
    const blob = new ByteWriter(BIG_ENDIAN);
    blob.u32(CSMAGIC.EMBEDDED_SIGNATURE).u32(size).u32(1).u32(CSSLOT.CODEDIRECTORY).u32(DIRECTORY_OFFSET).align(8);
    blob
      .u32(CSMAGIC.CODEDIRECTORY)
      .u32(size - DIRECTORY_OFFSET)
      .u32(CS.SUPPORTSEXECSEG)
      .u32(CS.ADHOC | CS.LINKER_SIGNED);
    blob.u32(hashesOffset(identifier) - DIRECTORY_OFFSET).u32(DIRECTORY_SIZE);
    blob
      .u32(0)
      .u32(Math.ceil(code.size / PAGE_SIZE))
      .u32(code.size); // No special slots.
    blob.u8(SHA256.size).u8(SHA256.type).u8(0).u8(PAGE_SHIFT); // No platform.
    blob.zeros(24); // No scatter table, team or 64-bit limit.
    blob
      .sizeWord(text.fileOffset)
      .sizeWord(text.fileSize)
      .sizeWord(isExecutable ? CS.EXECSEG_MAIN_BINARY : 0);
    blob.cString(identifier).align(SIGNATURE_ALIGNMENT);
    const chunk = Buffer.allocUnsafe(CHUNK_SIZE);
    for (let offset = 0; offset < code.size; offset += CHUNK_SIZE) {
      const pages = chunk.subarray(0, Math.min(CHUNK_SIZE, code.size - offset));
      code.readInto(pages, offset);
      for (let at = 0; at < pages.length; at += PAGE_SIZE) {
        blob.write(
          createHash('sha256')
            .update(pages.subarray(at, at + PAGE_SIZE))
            .digest(),
        );
      }
    }
    return blob.bytes();
  });
}

function hashesOffset(identifier: ByteString): number {
  return alignUp(DIRECTORY_OFFSET + DIRECTORY_SIZE + identifier.length + 1, SIGNATURE_ALIGNMENT);
}

function readSignature(file: MachOFile): { flags: number; slots: number[] } | undefined {
  const data = file.linkEditData(LC.CODE_SIGNATURE, 'code signature');
  if (!data) return undefined;
  const cursor = new Cursor(data.bytes, data.place, BIG_ENDIAN);
  if (cursor.u32() !== CSMAGIC.EMBEDDED_SIGNATURE) throw cursor.error('not an embedded signature');
  const count = cursor.checkCount(cursor.skip(4).u32(), 8, 'blobs');
  const offsets = new Map(Array.from({ length: count }, () => [cursor.u32(), cursor.u32()]));
  const directory = offsets.get(CSSLOT.CODEDIRECTORY);
  if (directory === undefined) throw cursor.error('there is no code directory');
  return { flags: cursor.seek(directory + DIRECTORY_FLAGS_FIELD).u32(), slots: [...offsets.keys()] };
}
