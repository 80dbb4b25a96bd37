import { html, nothing, type TemplateResult } from 'lit';
import type { Fact, FactsView } from '../../server/src/protocol/editors';

export function facts({ groups, note }: FactsView): TemplateResult {
  return html`<div class="facts" tabindex="0">
    <div class=${groups.length > 1 ? 'groups' : ''}>
      ${groups.map(
        (group) =>
          html`<section>
            ${group.title ? html`<h2>${group.title}</h2>` : nothing}
            <dl>${group.facts.map(fact)}</dl>
          </section>`,
      )}
    </div>
    ${note ? html`<p class="note">${note}</p>` : nothing}
  </div>`;
}

function fact({ name, value, note, code, share }: Fact): TemplateResult {
  return html`${name ? html`<dt>${name}</dt>` : nothing}
    <dd class=${name ? '' : 'alone'}>
      <span class=${code ? 'code' : ''}>${value}</span>
      ${note ? html`<span class="note">${note}</span>` : nothing}
      ${share === undefined ? nothing : html`<span class="meter"><span .style=${`width: ${100 * share}%`}></span></span>`}
    </dd>`;
}
