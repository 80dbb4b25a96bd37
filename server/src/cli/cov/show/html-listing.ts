import type { ByteString } from '../../../engine/bytes';
import type { CountedFunction } from '../../../engine/coverage/counting/counted-function';
import { distinctRegions, fragmentsOf, type ListingLine, listPart } from '../../../engine/coverage/llvm-report/listing';
import { type CoverageView, expansionView, functionView } from '../../../engine/coverage/llvm-report/view';
import type { Output } from '../../core';
import { escapeBytes, escapeText } from '../markup';
import { branchText, decisionLines, shortCount } from './annotations';
import type { FileListing, ListingStyle, SourceTexts } from './listing';

/** Prints listings as tables. Instantiations and macros are folded under their lines. */
export class HtmlListing {
  constructor(
    private readonly out: Output,
    private readonly style: ListingStyle,
    private readonly texts: SourceTexts,
  ) {}

  file(listing: FileListing): void {
    this.out.text(`<h2>${escapeBytes(listing.path)}</h2>\n`);
    if (!('functions' in listing)) return this.table(listing.lines(), listing.text, true);
    for (const counted of listing.functions) {
      this.out.text(`<h2>${escapeBytes(this.style.nameOf(counted))}</h2>\n`);
      this.part(functionView(counted));
    }
  }

  private part(view: CoverageView): void {
    const text = this.texts.linesOf(view.path);
    if (text) this.table(listPart(view, text.length), text, false);
  }

  private table(lines: Iterable<ListingLine>, text: readonly ByteString[], withAnchors: boolean): void {
    this.out.text('<table class="code">');
    for (const line of lines) {
      this.row(line, text[line.number - 1], withAnchors);
      this.rowsUnder(line, text[line.number - 1]);
    }
    this.out.text('</table>\n');
  }

  private row(line: ListingLine, text: ByteString, withAnchor: boolean): void {
    const { number, count } = line;
    const state = count === undefined ? 'blank' : count > 0 ? 'ran' : 'never';
    const marks = new Map(
      this.style.regions ? distinctRegions(line).map((segment) => [segment.column, segment.count]) : [],
    );
    const code = fragmentsOf(line, text).map(({ text, column, isMissed }) => {
      const escaped = isMissed && text.trim() !== '' ? `<mark>${escapeBytes(text)}</mark>` : escapeBytes(text);
      const regionCount = text === '' ? undefined : marks.get(column);
      return regionCount === undefined
        ? escaped
        : `<span data-count="${shortCount(regionCount, this.style)}">${escaped}</span>`;
    });
    const countCell = count !== undefined && this.style.lineCounts ? shortCount(count, this.style) : '';
    const title = countCell === '' || this.style.binaryCounts || countCell === String(count) ? '' : ` title="${count}"`;
    this.out.text(
      `<tr class="${state}"${withAnchor ? ` id="L${number}"` : ''}>` +
        `<td class="number">${withAnchor ? `<a href="#L${number}">${number}</a>` : number}</td>` +
        `<td class="count"${title}>${countCell}</td><td>${code.join('')}</td></tr>`,
    );
  }

  private rowsUnder(line: ListingLine, text: ByteString): void {
    const { out, style } = this;
    const expansions = style.expansions ? line.expansions.filter((each) => this.texts.hasExpansion(each)) : [];
    const notes = [
      (style.branches ? line.branchBlocks.flat() : []).map((branch) => branchText(branch, style)),
      ...(style.decisions ? line.decisionBlocks.flat() : []).map((decision) => decisionLines(decision, style)),
    ].filter((block) => block.length > 0);
    if (expansions.length + line.instantiations.length + notes.length === 0) return;

    out.text('<tr><td></td><td></td><td class="under">');
    for (const block of notes) out.text(`<pre>${escapeText(block.join('\n').trimEnd())}</pre>`);
    for (const expansion of expansions) {
      const name = text.slice(expansion.region.startColumn - 1, expansion.region.endColumn - 1);
      this.fold(`Expansion of ${escapeBytes(name)}`, () => this.part(expansionView(expansion)));
    }
    if (line.instantiations.length > 0) this.instantiations(line.instantiations);
    out.text('</td></tr>');
  }

  private instantiations(all: readonly CountedFunction[]): void {
    const missed = all.filter(({ executionCount }) => executionCount === 0).length;
    this.fold(`${all.length} instantiations${missed > 0 ? `, of which ${missed} never ran` : ''}`, () => {
      for (const counted of all) {
        const name = escapeBytes(this.style.nameOf(counted));
        if (counted.executionCount > 0) this.fold(name, () => this.part(functionView(counted)));
        else this.out.text(`<div><mark>Never ran:</mark> ${name}</div>`);
      }
    });
  }

  private fold(summary: string, printContent: () => void): void {
    this.out.text(`<details><summary>${summary}</summary>`);
    printContent();
    this.out.text('</details>');
  }
}
