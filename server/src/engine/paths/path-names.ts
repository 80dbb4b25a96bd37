import * as path from 'node:path';

export function isInside(folder: string, file: string): boolean {
  const [outer, inner] = [pathKey(folder), pathKey(file)];
  return inner.startsWith(outer) && ((inner[outer.length] ?? path.sep) === path.sep || outer.endsWith(path.sep));
}

/** Equal for two spellings of one path. Editors and compilers disagree even about the case of a drive letter. */
export function pathKey(file: string): string {
  return process.platform === 'win32' ? file.toLowerCase() : file;
}

/** The names in a path of either system, without `.` and `..`. */
export function namesOf(file: string): string[] {
  const names: string[] = [];
  for (const name of file.split(/[\\/]/)) {
    if (name === '..') names.pop();
    else if (name !== '' && name !== '.') names.push(name);
  }
  return names;
}

export function isAbsoluteAnywhere(file: string): boolean {
  return /^([\\/]|[a-z]:[\\/])/i.test(file);
}

/** How many names, from the end, two paths share. */
export function sharedSuffix(a: readonly string[], b: readonly string[]): number {
  let length = 0;
  while (length < a.length && length < b.length && a[a.length - 1 - length] === b[b.length - 1 - length]) length++;
  return length;
}

/** Looking at such a path makes Windows log in to the host that it names, so a log must not cause that. */
export function isNetworkPath(file: string): boolean {
  return /^[\\/]{2}/.test(file);
}

/** The last name in a path of either system. */
export function fileNameOf(file: string): string {
  return namesOf(file).at(-1) ?? file;
}

/** The file's name in lower case, as Windows may have recorded it. */
export function baseName(file: string): string {
  return file.slice(Math.max(file.lastIndexOf('/'), file.lastIndexOf('\\')) + 1).toLowerCase();
}
