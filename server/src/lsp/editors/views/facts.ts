import { attempt, InputError } from '../../../engine/bytes';
import type { Fact, FactGroup, FactsView } from '../../../protocol/editors';

/** Gathers a list of facts, in which a part that cannot be read fails alone. */
export class FactsBuilder {
  private readonly groups: FactGroup[] = [];
  private readonly problems = new Set<string>();

  /** Adds a group with the facts that the readers return. A group without facts is left out. */
  group(title: string, ...readers: (() => Fact | readonly Fact[] | undefined)[]): this {
    const facts = readers.flatMap((read) => {
      const found = attempt(read);
      if (!(found instanceof InputError)) return found ?? [];
      this.problems.add(`Part of this file cannot be read: ${found.detail}`);
      return [];
    });
    if (facts.length > 0) this.groups.push({ title, facts });
    return this;
  }

  view(): FactsView {
    return { kind: 'facts', groups: this.groups, problems: [...this.problems] };
  }
}
