import { encodingHint, InputError } from '../engine/bytes';

/** The C library's wording, which users know from every other tool. */
const REASONS: Record<string, string> = {
  EACCES: 'Permission denied',
  EBUSY: 'Device or resource busy',
  EDQUOT: 'Disk quota exceeded',
  EFBIG: 'File too large',
  EIO: 'Input/output error',
  EISDIR: 'Is a directory',
  ELOOP: 'Too many levels of symbolic links',
  ENAMETOOLONG: 'File name too long',
  ENOENT: 'No such file or directory',
  ENOSPC: 'No space left on device',
  ENOTDIR: 'Not a directory',
  EPERM: 'Operation not permitted',
  EROFS: 'Read-only file system',
};

/** Runs system calls on `path`, and turns their failure into an `InputError`. */
export function onFile<T>(path: string, calls: () => T): T {
  try {
    return calls();
  } catch (error) {
    const code = errorCode(error);
    if (code === undefined) throw error;
    const reason = REASONS[code] ?? (error as Error).message;
    throw new InputError({ file: path }, code === 'ENOENT' ? reason + encodingHint(path) : reason);
  }
}

export function errorCode(error: unknown): string | undefined {
  return error instanceof Error ? (error as NodeJS.ErrnoException).code : undefined;
}
