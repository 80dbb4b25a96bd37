import { type ByteString, MAX_IR_CHAIN_LENGTH } from '../../bytes';
import { getOrCreate } from '../../collections/maps';
import type { IrFile, IrLocation, IrProfile, IrScope } from '../ir-code';
import { BitCursor } from './bit-cursor';
import { type BitstreamBlock, BlockReader } from './bitstream';
import { MetadataCode as Code } from './constants';

/** A string, or a record that this reader uses. Most operands that refer to nodes count from 1, with 0 for none. */
type Node = ByteString | { readonly code: number; readonly operands: readonly number[] } | undefined;

const WITHOUT_ID: readonly number[] = [
  Code.NAME,
  Code.KIND,
  Code.NAMED_NODE,
  Code.GLOBAL_DECL_ATTACHMENT,
  Code.INDEX_OFFSET,
  Code.INDEX,
];
const KEPT: readonly number[] = [
  Code.VALUE,
  Code.NODE,
  Code.DISTINCT_NODE,
  Code.LOCATION,
  Code.FILE,
  Code.SUBPROGRAM,
  Code.LEXICAL_BLOCK,
  Code.LEXICAL_BLOCK_FILE,
];
/** The index of the file operand in each kind of scope. The line is the next operand. */
const FILE_OPERANDS: Readonly<Record<number, number>> = {
  [Code.SUBPROGRAM]: 4,
  [Code.LEXICAL_BLOCK]: 2,
  [Code.LEXICAL_BLOCK_FILE]: 2,
};
const CHECKSUM_MD5 = 1;

/** The metadata of a module or of a function. A function's IDs continue after its module's. */
export class MetadataTable {
  private readonly nodes: Node[] = [];
  private readonly firstId: number;
  private readonly locations = new Map<number, IrLocation>();
  private readonly files = new Map<number, IrFile>();

  /** `integers` are the module's integer constants, by value ID. */
  constructor(
    blocks: readonly BitstreamBlock[],
    private readonly integers: ReadonlyMap<number, bigint>,
    private readonly outer?: MetadataTable,
  ) {
    this.firstId = outer?.nodes.length ?? 0;
    for (const block of blocks) {
      for (const reader = new BlockReader(block); reader.next();) {
        const { code, operands } = reader;
        if (code === Code.STRINGS) this.readStrings(reader, block);
        else if (code === Code.STRING_OLD) this.nodes.push(reader.text());
        else if (!WITHOUT_ID.includes(code))
          this.nodes.push(KEPT.includes(code) ? { code, operands: [...operands] } : undefined);
      }
    }
  }

  profile(id: number): IrProfile {
    const parts = this.elements(id).map((element) => this.node(element));
    const valueOf = (node: Node): bigint | undefined =>
      typeof node === 'object' && node.code === Code.VALUE ? this.integers.get(node.operands[1]) : undefined;
    return {
      labels: parts.filter((node) => typeof node === 'string'),
      values: parts.flatMap((node) => valueOf(node) ?? []),
    };
  }

  loop(id: number): IrLocation[] {
    return this.elements(id).flatMap((element) => this.location(element) ?? []);
  }

  location(id: number, depth = 0): IrLocation | undefined {
    const node = this.node(id);
    if (typeof node !== 'object' || node.code !== Code.LOCATION || depth > MAX_IR_CHAIN_LENGTH) return undefined;
    return getOrCreate(this.locations, id, () => {
      const [, line = 0, column = 0, scope, inlinedAt] = node.operands;
      return { line, column, scope: this.scope(scope), inlinedAt: this.location(inlinedAt - 1, depth + 1) };
    });
  }

  scope(id: number): IrScope | undefined {
    const node = this.node(id);
    const at = typeof node === 'object' ? FILE_OPERANDS[node.code] : undefined;
    if (typeof node !== 'object' || at === undefined) return undefined;
    const line = node.code === Code.LEXICAL_BLOCK_FILE ? 0 : (node.operands[at + 1] ?? 0);
    return { file: this.file(node.operands[at] - 1), line };
  }

  private file(id: number): IrFile | undefined {
    if (id < this.firstId) return this.outer?.file(id);
    const node = this.node(id);
    if (typeof node !== 'object' || node.code !== Code.FILE) return undefined;
    return getOrCreate(this.files, id, () => {
      const [, name, directory, checksumKind, checksum] = node.operands;
      const md5 = checksumKind === CHECKSUM_MD5 ? this.string(checksum - 1) : '';
      return { name: this.string(name - 1), directory: this.string(directory - 1), md5: md5 || undefined };
    });
  }

  private node(id: number): Node {
    return id < this.firstId ? this.outer?.node(id) : this.nodes[id - this.firstId];
  }

  private string(id: number): ByteString {
    const node = this.node(id);
    return typeof node === 'string' ? node : '';
  }

  private elements(id: number): number[] {
    const node = this.node(id);
    const isTuple = typeof node === 'object' && (node.code === Code.NODE || node.code === Code.DISTINCT_NODE);
    return isTuple ? node.operands.map((element) => element - 1) : [];
  }

  /** The blob holds the lengths as a stream of bits, and then the characters. */
  private readStrings(reader: BlockReader, { place }: BitstreamBlock): void {
    const { blob } = reader;
    const [count, firstCharacter] = reader.operands;
    if (!blob || !(firstCharacter <= blob.length)) throw reader.error('the strings of the metadata are malformed');
    const lengths = new BitCursor(blob, place, 0, firstCharacter);
    for (let i = 0, at = firstCharacter; i < count; i++) {
      const end = at + lengths.vbr(6);
      if (end > blob.length) throw reader.error('a string of the metadata lies outside its record');
      this.nodes.push(blob.toString('latin1', at, end));
      at = end;
    }
  }
}
