import { LitElement } from 'lit';

/** An element that draws into the document itself, so that one style sheet and VS Code's theme reach it. */
export class Component extends LitElement {
  private readonly loads = new Map<string, AbortController>();

  override disconnectedCallback(): void {
    super.disconnectedCallback();
    for (const load of this.loads.values()) load.abort();
  }

  protected override createRenderRoot(): HTMLElement {
    return this;
  }

  /** Returns the signal for a new load, and aborts the previous load of the same name. */
  protected supersede(name: string): AbortSignal {
    this.loads.get(name)?.abort();
    const load = new AbortController();
    this.loads.set(name, load);
    return load.signal;
  }

  protected emit<Detail>(name: string, detail?: Detail): void {
    this.dispatchEvent(new CustomEvent(name, { detail }));
  }
}
