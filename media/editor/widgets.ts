// Small widgets that all views share. Lit inserts each value as text, never as markup.
import { html, nothing, type TemplateResult } from 'lit';
import type { Control, ControlValues } from '../../server/src/protocol/editors';

export type Renderable = TemplateResult | typeof nothing;

export interface ButtonOptions {
  readonly label: string;
  readonly icon: string;
  /** Whether the label is written out where there is room, and not only in the tooltip. */
  readonly labelled?: boolean;
  readonly key?: string;
  readonly disabled?: boolean;
  readonly pressed?: boolean;
}

export function icon(name: string): TemplateResult {
  return html`<span class="codicon codicon-${name}" aria-hidden="true"></span>`;
}

export function button(settings: ButtonOptions, click: () => void): TemplateResult {
  const { label, labelled, key, disabled, pressed } = settings;
  return html`<button
    class="tool"
    title=${key ? `${label} (${key.replace('Arrow', '')})` : label}
    aria-label=${label}
    aria-pressed=${pressed ?? nothing}
    ?disabled=${disabled}
    @click=${click}
  >
    ${icon(settings.icon)}${labelled ? html`<span class="label">${label}</span>` : nothing}
  </button>`;
}

export function controls(list: readonly Control[] = [], change: (options: ControlValues) => void): TemplateResult[] {
  return list.map(({ id, label, hint, value, choices, placeholder }) => {
    const onChange = ({ target }: { target: HTMLInputElement }): void =>
      change({ [id]: typeof value === 'string' ? target.value : target.checked });
    if (placeholder !== undefined) {
      return html`<span class="search entry">
        <input
          type="text"
          spellcheck="false"
          aria-label=${label}
          placeholder=${placeholder}
          .value=${value}
          @change=${onChange}
        />
      </span>`;
    }
    if (!choices) {
      return html`<label class="control" title=${hint ?? nothing}>
        <input type="checkbox" .checked=${value === true} @change=${onChange} />${label}
      </label>`;
    }
    return html`<label class="control" title=${hint ?? nothing}>
      ${label}
      <select aria-label=${label} @change=${onChange}>
        ${choices.map(
          (choice) => html`<option value=${choice.value} .selected=${choice.value === value}>${choice.label}</option>`,
        )}
      </select>
    </label>`;
  });
}

export function problems(list: readonly string[] = []): TemplateResult[] {
  return list.map((text) => html`<div class="problem" role="alert">${icon('warning')}<span>${text}</span></div>`);
}

export function progress(isBusy: boolean): Renderable {
  return isBusy ? html`<div class="progress" role="progressbar" aria-label="Loading"></div>` : nothing;
}
