import { RecordField } from './records';

/** A longer record is seldom repeated, so it is not worth comparing. */
const LONGEST_COMPARED = 1024;
const SLOT_BITS = 16;
const HASH_MULTIPLIER = 0x2c1b3c6d;

/**
 * For each record, an earlier one of its unit with the very same regions, or else itself. A template's instantiations
 * mostly have such a twin. One that is missed only costs decoding the regions again.
 */
export function findTwins(view: DataView, records: Int32Array, count: number): Int32Array {
  const twins = new Int32Array(count);
  const slots = new Int32Array(1 << SLOT_BITS);
  for (let row = 0, at = 0; row < count; row++, at += RecordField.Width) {
    twins[row] = row;
    const unit = records[at + RecordField.Unit];
    const start = records[at + RecordField.Start];
    // Words are compared, and the last may overlap the one before it.
    const last = records[at + RecordField.End] - start - 4;
    if (last < 0 || last > LONGEST_COMPARED) continue;
    const lastWord = view.getInt32(start + last);
    let hash = Math.imul(lastWord ^ unit, HASH_MULTIPLIER);
    for (let i = 0; i < last; i += 4)
      hash = Math.imul(hash ^ (hash >>> 15) ^ view.getInt32(start + i), HASH_MULTIPLIER);

    const slot = hash >>> (32 - SLOT_BITS);
    const other = slots[slot] * RecordField.Width;
    const otherStart = records[other + RecordField.Start];
    let isSame =
      records[other + RecordField.Unit] === unit &&
      records[other + RecordField.End] - otherStart - 4 === last &&
      view.getInt32(otherStart + last) === lastWord;
    for (let i = 0; isSame && i < last; i += 4) isSame = view.getInt32(start + i) === view.getInt32(otherStart + i);
    if (isSame) twins[row] = slots[slot];
    else slots[slot] = row;
  }
  return twins;
}
