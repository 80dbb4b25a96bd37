/** How many of some things are covered. */
export class Tally {
  covered = 0;
  total = 0;

  count(isCovered: boolean): void {
    this.total++;
    if (isCovered) this.covered++;
  }

  add(other: Tally): void {
    this.covered += other.covered;
    this.total += other.total;
  }
}
