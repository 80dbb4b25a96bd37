import { html, nothing, type TemplateResult } from 'lit';
import { customElement, property, state } from 'lit/decorators.js';
import { keyed } from 'lit/directives/keyed.js';
import type { ControlValues, ViewDescription, ViewName } from '../../server/src/protocol/editors';
import { code } from './code';
import { Component } from './component';
import { facts } from './facts';
import { ask, loadState, saveState } from './host';
import { button, controls, icon, problems, progress } from './widgets';

interface Loaded {
  readonly view: ViewName;
  readonly revision: number;
  readonly description: ViewDescription;
}

/** Loads one view with the values of its controls, and draws it by its kind, or else draws why it cannot. */
@customElement('binlens-view')
export class ViewElement extends Component {
  @property({ attribute: false }) accessor view!: ViewName;
  @property({ attribute: false }) accessor revision = 0;
  @property({ attribute: false }) accessor isShown = false;
  @property({ attribute: false }) accessor stateKey = '';
  @state() private accessor options: ControlValues | undefined;
  @state() private accessor loaded: Loaded | undefined;
  @state() private accessor error: string | undefined;
  @state() private accessor isBusy = false;
  private requested = '';

  protected override willUpdate(): void {
    this.options ??= loadState(`${this.stateKey}/options`) ?? {};
    const view = { ...this.view, options: { ...this.view.options, ...this.options } };
    const key = JSON.stringify([view, this.revision]);
    if (!this.isShown || key === this.requested) return;
    this.requested = key;
    void this.load(view, this.revision);
  }

  protected override render(): TemplateResult {
    return html`${progress(this.isBusy)}${this.error === undefined ? this.content() : this.failure(this.error)}`;
  }

  private content(): unknown {
    if (!this.loaded) return nothing;
    const { view, revision, description } = this.loaded;
    const tools = controls(description.controls, (options) => this.setOptions({ ...this.options, ...options }));
    const warnings = problems(description.problems);
    switch (description.kind) {
      case 'facts':
        return html`${tools.length > 0 ? html`<div class="toolbar">${tools}</div>` : nothing}${warnings}${facts(description)}`;
      case 'code':
        return keyed(view.argument, html`${warnings}${code(description)}`);
      case 'layout':
        return keyed(
          view.argument,
          html`<binlens-layout .description=${description} .controls=${tools}></binlens-layout>`,
        );
      case 'table':
        return html`${warnings}<binlens-table
            .view=${view}
            .description=${description}
            .controls=${tools}
            .revision=${revision}
            .stateKey=${this.stateKey}
          ></binlens-table>`;
      case 'treemap':
        return html`${warnings}<binlens-treemap
            .view=${view}
            .description=${description}
            .controls=${tools}
            .stateKey=${this.stateKey}
          ></binlens-treemap>`;
    }
  }

  private failure(message: string): TemplateResult {
    const hasOptions = Object.keys(this.options ?? {}).length > 0;
    return html`<div class="notice" role="alert">
      ${icon('warning')}
      <h2>This part cannot be shown.</h2>
      <p>${message}</p>
      ${hasOptions ? button({ label: 'Go Back', icon: 'arrow-left', labelled: true }, () => this.setOptions({})) : nothing}
    </div>`;
  }

  private setOptions(options: ControlValues): void {
    this.options = options;
    if (this.stateKey) saveState(`${this.stateKey}/options`, options);
  }

  private async load(view: ViewName, revision: number): Promise<void> {
    this.isBusy = true;
    try {
      this.loaded = { view, revision, description: await ask('view', { view }, this.supersede('view')) };
      this.error = undefined;
    } catch (error) {
      this.error = (error as Error).message;
    }
    this.isBusy = false;
  }
}
