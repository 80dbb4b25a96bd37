/** The covered and total numbers of lines, regions, branches or functions. */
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
