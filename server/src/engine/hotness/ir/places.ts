import type { ByteString } from '../../bytes';
import { getOrCreate } from '../../collections/maps';
import { joinPath } from '../../formats/dwarf/line-header';
import type { IrFile, IrLocation } from '../../formats/ir-code';
import type { ProfiledPlace } from '../program';

/** Turns debug locations into places, and remembers the files that they name. */
export class PlaceResolver {
  readonly files = new Map<ByteString, IrFile>();
  private readonly paths = new Map<IrFile, ByteString>();

  of(location: IrLocation | undefined): ProfiledPlace | undefined {
    const file = location?.scope?.file;
    return file && location.line > 0
      ? { file: this.pathOf(file), line: location.line, column: location.column }
      : undefined;
  }

  private pathOf(file: IrFile): ByteString {
    return getOrCreate(this.paths, file, () => {
      const path = joinPath(file.directory, file.name);
      if (this.files.get(path)?.md5 === undefined) this.files.set(path, file);
      return path;
    });
  }
}

/** Returns the call sites at which `location` is inlined, outermost first, followed by `location`. */
export function inlineChain(location: IrLocation | undefined): IrLocation[] {
  const chain: IrLocation[] = [];
  for (let each = location; each; each = each.inlinedAt) chain.push(each);
  return chain.reverse();
}
