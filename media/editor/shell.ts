import { html, nothing, type TemplateResult } from 'lit';
import { customElement, state } from 'lit/decorators.js';
import type { Notice, Page } from '../../server/src/protocol/editors';
import { Component } from './component';
import { ask, events, loadState, saveState, reportFailure, setPageOptions } from './host';
import { button, controls, icon, problems, progress } from './widgets';

/** The whole page: a header over tabs, or a notice for a file that has none. */
@customElement('binlens-editor')
export class EditorShell extends Component {
  @state() private accessor page: Page | Notice | undefined;
  /** Grows each time that the file must be read again. */
  @state() private accessor revision = 0;
  @state() private accessor tab = loadState<string>('tab');
  @state() private accessor failure: string | undefined;

  override connectedCallback(): void {
    super.connectedCallback();
    events.addEventListener('changed', (event) => void this.load((event as CustomEvent<string | null>).detail));
    events.addEventListener('failed', (event) => (this.failure = (event as CustomEvent<string>).detail));
    document.addEventListener('keydown', (event) => this.focusSearch(event));
    void this.load();
  }

  protected override render(): unknown {
    const { page } = this;
    if (!page) return progress(true);
    if (page.kind === 'notice') return this.notice(page);
    return html`<header>
        <h1 title=${page.title}>${page.title}</h1>
        <span class="summary" title=${page.summary.join(' · ')}>${page.summary.join(' · ')}</span>
        <span class="tools">
          ${controls(page.controls, (options) => setPageOptions(options))}
          ${page.actions.map((action) => button({ ...action, labelled: true }, () => this.act(action.id)))}
        </span>
      </header>
      ${problems(page.problems)} ${this.failure === undefined ? nothing : this.failureBar(this.failure)}
      <binlens-tabs
        stateKey="page"
        .tabs=${page.tabs}
        .chosen=${this.tab}
        .revision=${this.revision}
        @choose=${({ detail }: CustomEvent<string>) => this.choose(detail)}
      ></binlens-tabs>`;
  }

  private notice({ message, detail, isText }: Notice): TemplateResult {
    return html`<div class="notice">
      ${icon(isText ? 'file-text' : 'file-binary')}
      <h1>${message}</h1>
      ${detail ? html`<p>${detail}</p>` : nothing}
      ${isText ? html`<button class="primary" @click=${() => ask('openAsText', {})}>Open as Text</button>` : nothing}
    </div>`;
  }

  private failureBar(message: string): TemplateResult {
    return html`<div class="problem" role="alert">
      ${icon('info')}<span>${message}</span>
      ${button({ label: 'Dismiss', icon: 'close' }, () => (this.failure = undefined))}
    </div>`;
  }

  private async load(tab?: string | null): Promise<void> {
    this.page = await ask('page', {}, this.supersede('page')).catch((error: Error): Notice => ({
      kind: 'notice',
      message: 'This file cannot be shown.',
      detail: error.message,
      isText: false,
    }));
    this.failure = undefined;
    this.revision++;
    if (tab) this.choose(tab);
  }

  private choose(tab: string): void {
    this.failure = undefined;
    saveState('tab', (this.tab = tab));
  }

  private act(action: string): void {
    ask('act', { action }).then((effect) => {
      if (effect?.kind === 'options') setPageOptions(effect.options, effect.tab);
    }, reportFailure);
  }

  /** On Ctrl+F, focuses the search box of the focused table, or else the first visible search box. */
  private focusSearch(event: KeyboardEvent): void {
    if (event.key !== 'f' || !(event.ctrlKey || event.metaKey) || event.shiftKey || event.altKey) return;
    const scope = document.activeElement?.closest('binlens-table') ?? this;
    const box = [...scope.querySelectorAll<HTMLInputElement>('.search input')].find((input) => input.offsetParent);
    if (!box) return;
    event.preventDefault();
    event.stopPropagation();
    box.select();
    box.focus();
  }
}
