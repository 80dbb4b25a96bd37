import * as path from 'node:path';
import { type ByteString, toByteString } from '../../engine/bytes';
import { groupBy } from '../../engine/collections/maps';
import type { ArRequest } from './request';

/** Returns the key by which members' names are compared. */
export function matchKey(name: ByteString, wholePath: boolean): string {
  const key = wholePath ? name : path.basename(name);
  return process.platform === 'win32' ? key.replaceAll('\\', '/').toLowerCase() : key;
}

/** Matches operands to the members that they name. Each operand is used once. */
export class OperandMatcher {
  private readonly waiting: Map<string, number[]>;
  private readonly seen = new Map<ByteString, number>();
  private readonly claimed = new Set<number>();

  constructor(
    private readonly request: ArRequest,
    private readonly wholePath: boolean,
    nameFor: (operand: string) => ByteString = toByteString,
  ) {
    const { operands } = request;
    this.waiting = groupBy(operands.keys(), (position) => matchKey(nameFor(operands[position]), wholePath));
  }

  /** The operand that names this member, if any. Call it for each member in order. */
  claim(name: ByteString): string | undefined {
    const positions = this.waiting.get(matchKey(name, this.wholePath));
    if (!positions?.length) return undefined;
    const instance = (this.seen.get(name) ?? 0) + 1;
    this.seen.set(name, instance);
    if (instance !== (this.request.count ?? instance)) return undefined;
    const position = positions.shift()!;
    this.claimed.add(position);
    return this.request.operands[position];
  }

  unclaimed(): string[] {
    return this.request.operands.filter((_, position) => !this.claimed.has(position));
  }
}
