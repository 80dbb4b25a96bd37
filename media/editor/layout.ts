import { html, nothing, type TemplateResult } from 'lit';
import { customElement, property } from 'lit/decorators.js';
import type { LayoutLine, LayoutView } from '../../server/src/protocol/editors';
import { grouped } from '../../server/src/protocol/wording';
import { tokens } from './code';
import { Component } from './component';
import { type Block, type MapRow, mapRows } from './layout-map';
import { problems } from './widgets';

const LEGEND: Readonly<Record<LayoutLine['category'], string>> = {
  member: 'member',
  inherited: 'inherited',
  bits: 'bit field',
  pointer: 'added by the compiler',
  hole: 'wasted',
  unknown: 'not described',
};
const MAX_TICKS = 8;

/** Lists a struct's members beside a map of its bytes. */
@customElement('binlens-layout')
export class LayoutElement extends Component {
  @property({ attribute: false }) accessor description!: LayoutView;
  @property({ attribute: false }) accessor controls: readonly TemplateResult[] = [];

  protected override render(): TemplateResult {
    const { note, lines } = this.description;
    return html`<div class="toolbar"><span class="verdict" role="status">${note}</span>${this.controls}</div>
      ${problems(this.description.problems)}
      <div class="layout" tabindex="0" @pointerover=${this.highlight} @pointerleave=${this.highlight}>
        ${lines.length > 0 ? html`${this.list()}${this.map()}` : html`<p class="note">It has no members.</p>`}
      </div>`;
  }

  private list(): TemplateResult {
    return html`<table class="members code">
      <thead>
        <tr>
          <th>Offset</th>
          <th>Size</th>
          <th>Member</th>
        </tr>
      </thead>
      <tbody>
        ${this.description.lines.map((line, at) => html`${this.boundary(line)}${this.row(line, at)}`)}
      </tbody>
    </table>`;
  }

  private boundary({ cacheLine }: LayoutLine): unknown {
    if (cacheLine === undefined) return nothing;
    const offset = grouped(cacheLine * this.description.cacheLineSize);
    return html`<tr class="boundary">
      <td colspan="3"><span>cache line ${grouped(cacheLine)}, from ${offset}</span></td>
    </tr>`;
  }

  private row(line: LayoutLine, at: number): TemplateResult {
    const remark = line.crossesCacheLine ? html`<span class="remark">crosses a cache line</span>` : nothing;
    return html`<tr class=${line.category} data-line=${at}>
      <td>${line.offset}</td>
      <td>${line.size}</td>
      <td .style=${`--depth: ${line.depth}`}>
        <div class="declaration" title=${textOf(line)}><i class="chip"></i>${tokens(line.tokens)}${remark}</div>
      </td>
    </tr>`;
  }

  /** A struct that is smaller than a cache line is drawn larger. */
  private map(): TemplateResult {
    const { lines, size, cacheLineSize } = this.description;
    const width = Math.max(1, Math.min(size, cacheLineSize));
    const step = 2 ** Math.max(0, Math.ceil(Math.log2(width / MAX_TICKS)));
    const ticks = Array.from({ length: Math.ceil(width / step) }, (_, at) => at * step);
    const categories = Object.entries(LEGEND).filter(([name]) => lines.some(({ category }) => category === name));
    return html`<div class="byte-map" role="img" aria-label="A map of the bytes" .style=${`--bytes: ${width}`}>
      <span></span>
      <div class="ruler">${ticks.map((tick) => html`<span .style=${`--start: ${tick}`}>${tick}</span>`)}</div>
      ${mapRows(lines, cacheLineSize).map((row) => this.strip(row))}
      <div class="key">
        ${categories.map(([name, label]) => html`<span class=${name}><i class="chip"></i>${label}</span>`)}
      </div>
    </div>`;
  }

  private strip({ offset, blocks, count }: MapRow): TemplateResult {
    const suffix = count > 1 ? ` (${grouped(count)} cache lines)` : '';
    return html`<span class="offset">${grouped(offset)}</span>
      <div class="strip">${blocks.map((block) => this.block(block, suffix))}</div>`;
  }

  private block({ line, start, end }: Block, suffix: string): TemplateResult {
    const part = this.description.lines[line];
    const { category, label, offset, size } = part;
    return html`<span
      class="block ${category}"
      data-line=${line}
      title=${`${textOf(part)}\noffset ${offset}, size ${size}`}
      .style=${`--start: ${start}; --length: ${end - start}`}
      @click=${() => this.querySelector(`tr[data-line="${line}"]`)?.scrollIntoView({ block: 'nearest' })}
      ><span>${label}${suffix}</span></span
    >`;
  }

  /** Marks the part under the pointer in both the list and the map, with all that is inside it. */
  private highlight({ target }: PointerEvent): void {
    const { lines } = this.description;
    const first = Number((target as HTMLElement).closest<HTMLElement>('[data-line]')?.dataset.line);
    let end = first + 1;
    while (end < lines.length && lines[end].depth > lines[first].depth) end++;
    for (const element of this.querySelectorAll<HTMLElement>('[data-line]')) {
      const at = Number(element.dataset.line);
      element.toggleAttribute('data-lit', at >= first && at < end);
    }
  }
}

function textOf(line: LayoutLine): string {
  return line.tokens.map(({ text }) => text).join('');
}
