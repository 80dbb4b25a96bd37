import { html, nothing, type PropertyValues, type TemplateResult } from 'lit';
import { customElement, property, state } from 'lit/decorators.js';
import type { Pane } from '../../server/src/protocol/editors';
import { Component } from './component';
import { button } from './widgets';

const [MIN_HEIGHT_SHARE, MAX_HEIGHT_SHARE] = [0.15, 0.8];

/** The detail tabs under a table. A link opens another pane in its place, and Back returns. */
@customElement('binlens-pane')
export class DetailPane extends Component {
  @property({ attribute: false }) accessor pane!: Pane;
  @property({ attribute: false }) accessor revision = 0;
  @state() private accessor visited: readonly Pane[] = [];
  @state() private accessor chosen: string | undefined;

  visit(pane: Pane): void {
    this.visited = [...this.visited, pane];
  }

  protected override willUpdate(changed: PropertyValues): void {
    if (changed.has('pane')) this.visited = [];
  }

  protected override render(): TemplateResult {
    const { title, tabs } = this.visited.at(-1) ?? this.pane;
    const back = (): unknown => (this.visited = this.visited.slice(0, -1));
    const trailing = html`${this.visited.length > 0 ? button({ label: 'Back', icon: 'arrow-left' }, back) : nothing}
      <h2 class="code" title=${title}>${title}</h2>
      ${button({ label: 'Close', icon: 'close', key: 'Escape' }, () => this.emit('close'))}`;
    return html`<div class="sash" @pointerdown=${this.resize}></div>
      <binlens-tabs
        .tabs=${tabs}
        .chosen=${this.chosen}
        .revision=${this.revision}
        .trailing=${trailing}
        @choose=${({ detail }: CustomEvent<string>) => (this.chosen = detail)}
      ></binlens-tabs>`;
  }

  private resize(start: PointerEvent): void {
    const sash = start.target as HTMLElement;
    const table = this.parentElement!;
    const { bottom, height } = table.getBoundingClientRect();
    sash.setPointerCapture(start.pointerId);
    sash.onpointermove = ({ clientY }) => {
      const share = Math.max(MIN_HEIGHT_SHARE, Math.min(MAX_HEIGHT_SHARE, (bottom - clientY) / height));
      table.style.setProperty('--pane-height', `${100 * share}%`);
    };
    sash.onlostpointercapture = () => (sash.onpointermove = null);
  }
}

declare global {
  interface HTMLElementTagNameMap {
    'binlens-pane': DetailPane;
  }
}
