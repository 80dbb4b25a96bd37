import { html, nothing, type TemplateResult } from 'lit';
import { customElement, property } from 'lit/decorators.js';
import { repeat } from 'lit/directives/repeat.js';
import type { Tab } from '../../server/src/protocol/editors';
import { grouped } from '../../server/src/protocol/wording';
import { Component } from './component';
import type { Renderable } from './widgets';

const STEPS: Record<string, number | undefined> = { ArrowLeft: -1, ArrowRight: 1 };

/** A view is loaded when its tab is first chosen, and keeps its scroll position from then on. */
@customElement('binlens-tabs')
export class TabsElement extends Component {
  @property({ attribute: false }) accessor tabs: readonly Tab[] = [];
  /** The label of the tab to show. The parent sets it on the `choose` event. */
  @property({ attribute: false }) accessor chosen: string | undefined;
  @property({ attribute: false }) accessor revision = 0;
  /** Content that is drawn after the tabs. */
  @property({ attribute: false }) accessor trailing: Renderable = nothing;
  /** The key under which the views' state survives a reload of the window. If it is empty, nothing is saved. */
  @property() accessor stateKey = '';

  protected override render(): TemplateResult {
    const current = this.tabs.find(({ label }) => label === this.chosen) ?? this.tabs[0];
    return html`<div class="tab-bar">
        <div role="tablist" @keydown=${(event: KeyboardEvent) => this.step(event, current)}>
          ${this.tabs.map(
            (tab) =>
              html`<button
                role="tab"
                aria-selected=${tab === current}
                tabindex=${tab === current ? 0 : -1}
                @click=${() => this.emit('choose', tab.label)}
              >
                ${tab.label}${tab.count === undefined ? nothing : html`<span class="badge">${grouped(tab.count)}</span>`}
              </button>`,
          )}
        </div>
        ${this.trailing}
      </div>
      ${repeat(
        this.tabs,
        ({ label, view }) => `${label}/${view.name}`,
        (tab) =>
          html`<binlens-view
            role="tabpanel"
            aria-label=${tab.label}
            ?hidden=${tab !== current}
            .isShown=${tab === current}
            .view=${tab.view}
            .revision=${this.revision}
            .stateKey=${this.stateKey && `${this.stateKey}/${tab.label}`}
          ></binlens-view>`,
      )}`;
  }

  private step(event: KeyboardEvent, current: Tab): void {
    const step = STEPS[event.key];
    if (!step) return;
    const index = (this.tabs.indexOf(current) + step + this.tabs.length) % this.tabs.length;
    this.emit('choose', this.tabs[index].label);
    this.querySelectorAll<HTMLElement>('[role=tab]')[index].focus();
  }
}
