import { html, nothing, type TemplateResult } from 'lit';
import type { CodeToken, CodeView, Pane } from '../../server/src/protocol/editors';

export function code({ lines }: CodeView): TemplateResult {
  return html`<div class="listing code" tabindex="0">${lines.map((line) => html`<div>${tokens(line)}</div>`)}</div>`;
}

/** A link opens in the pane that holds it. */
export function tokens(list: readonly CodeToken[]): TemplateResult[] {
  return list.map(({ text, role, link }) =>
    link
      ? html`<a class=${role ?? nothing} role="link" tabindex="0" @click=${follow(link)} @keydown=${follow(link)}
          >${text}</a
        >`
      : html`<span class=${role ?? nothing}>${text}</span>`,
  );
}

function follow(pane: Pane): (event: Event) => void {
  return (event) => {
    if (event instanceof KeyboardEvent && event.key !== 'Enter') return;
    (event.currentTarget as HTMLElement).closest('binlens-pane')?.visit(pane);
  };
}
