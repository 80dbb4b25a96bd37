import { asByteString, type ByteString, MAX_IR_CHAIN_LENGTH } from '../../bytes';
import { getOrCreate } from '../../collections/maps';
import type { IrFile, IrLocation, IrProfile, IrScope } from '../ir-code';

/** The `!N = ...` lines of textual IR. A node is parsed when first asked for; one that is missing is undefined. */
export class TextMetadata {
  /** The text of each node, by its ID. */
  readonly nodes = new Map<string, string>();
  private readonly locations = new Map<string, IrLocation>();
  private readonly files = new Map<string, IrFile>();

  profile(id: string | undefined): IrProfile | undefined {
    const text = this.nodes.get(id ?? '');
    if (text === undefined) return undefined;
    return {
      labels: [...text.matchAll(/!"([^"]*)"/g)].map(([, label]) => asByteString(label)),
      values: [...text.matchAll(/\bi(32|64) (-?\d+)/g)].map(([, bits, value]) => BigInt.asUintN(+bits, BigInt(value))),
    };
  }

  loop(id: string | undefined): IrLocation[] | undefined {
    const text = this.nodes.get(id ?? '');
    return text === undefined ? undefined : [...text.matchAll(/!(\d+)/g)].flatMap(([, id]) => this.location(id) ?? []);
  }

  location(id: string | undefined, depth = 0): IrLocation | undefined {
    const text = this.nodes.get(id ?? '');
    if (id === undefined || !text?.includes('!DILocation(') || depth > MAX_IR_CHAIN_LENGTH) return undefined;
    return getOrCreate(this.locations, id, () => ({
      line: Number(/\bline: (\d+)/.exec(text)?.[1] ?? 0),
      column: Number(/\bcolumn: (\d+)/.exec(text)?.[1] ?? 0),
      scope: this.scope(/\bscope: !(\d+)/.exec(text)?.[1]),
      inlinedAt: this.location(/\binlinedAt: !(\d+)/.exec(text)?.[1], depth + 1),
    }));
  }

  scope(id: string | undefined): IrScope | undefined {
    const text = this.nodes.get(id ?? '')?.replace(/"[^"]*"/g, '');
    if (text === undefined) return undefined;
    return { file: this.file(/\bfile: !(\d+)/.exec(text)?.[1]), line: Number(/\bline: (\d+)/.exec(text)?.[1] ?? 0) };
  }

  private file(id: string | undefined): IrFile | undefined {
    const text = this.nodes.get(id ?? '');
    if (id === undefined || text === undefined) return undefined;
    return getOrCreate(this.files, id, () => ({
      name: unescape(/\bfilename: "([^"]*)"/.exec(text)?.[1] ?? ''),
      directory: unescape(/\bdirectory: "([^"]*)"/.exec(text)?.[1] ?? ''),
      md5: /CSK_MD5, checksum: "(\w+)"/.exec(text)?.[1],
    }));
  }
}

/** The bytes of a name or a string, without its quotes and its `\XX` escapes. */
export function unescape(text: string): ByteString {
  const inner = text.startsWith('"') ? text.slice(1, -1) : text;
  const decode = (_: string, code: string): string => (code === '\\' ? code : String.fromCharCode(parseInt(code, 16)));
  return asByteString(inner.replace(/\\(\\|[\da-f]{2})/gi, decode));
}
