import type { ByteString } from '../../bytes';
import { LC } from './constants';
import { MachOFile } from './file';

export interface FilesetEntry {
  /** The bundle identifier, such as `com.apple.kernel`. */
  readonly name: ByteString;
  readonly file: MachOFile;
}

/** Returns the images of a kernel collection. Each has a header of its own, but its offsets are those of the whole file. */
export function readFilesetEntries(fileset: MachOFile): FilesetEntry[] {
  return fileset.commands(LC.FILESET_ENTRY).map((command) => {
    const offset = command.skip(8).size64(); // After the address.
    return { name: command.seek(command.u32()).cString(), file: new MachOFile(fileset.source, offset) };
  });
}
