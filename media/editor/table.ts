import { html, nothing, type PropertyValues, type TemplateResult } from 'lit';
import { customElement, property, state } from 'lit/decorators.js';
import type {
  EditorAction,
  Pane,
  RowQuery,
  RowRanges,
  SortOrder,
  TableView,
  ViewName,
} from '../../server/src/protocol/editors';
import { counted, grouped } from '../../server/src/protocol/wording';
import { Component } from './component';
import type { Grid, GridSelection } from './grid';
import { ask, loadState, saveState, reportFailure, setPageOptions } from './host';
import './pane';
import { button, type Renderable, progress } from './widgets';
import { RowStore } from './row-store';
import { clipped, sizeOf, span } from './selection';

/** `sort` is null where the user has turned the table's own sort off. */
interface Search {
  readonly text: string;
  readonly isRegex: boolean;
  readonly sort?: SortOrder | null;
}

const NONE: GridSelection = { selection: [], cursor: -1 };
const TYPING_PAUSE_MS = 120;

/** A grid with its search box, its actions, and the pane that shows the selected row. */
@customElement('binlens-table')
export class TableElement extends Component {
  @property({ attribute: false }) accessor view!: ViewName;
  @property({ attribute: false }) accessor description!: TableView;
  @property({ attribute: false }) accessor controls: readonly TemplateResult[] = [];
  @property({ attribute: false }) accessor revision = 0;
  @property({ attribute: false }) accessor stateKey = '';
  @state() private accessor search!: Search;
  @state() private accessor store: RowStore | undefined;
  @state() private accessor selected = NONE;
  @state() private accessor pane: Pane | undefined;
  @state() private accessor error: string | undefined;
  @state() private accessor isBusy = false;
  private typing: number | undefined;

  protected override willUpdate(changed: PropertyValues): void {
    this.search ??= loadState(`${this.stateKey}/search`) ?? { text: '', isRegex: false };
    if (changed.has('description')) this.load();
  }

  protected override render(): TemplateResult {
    const { description, store, selected } = this;
    const { columns, actions = [], findHint, noun, count } = description;
    const isEmpty = store?.total === 0;
    const controls = this.controls.length > 0 ? html`<span class="controls">${this.controls}</span>` : nothing;
    return html`${progress(this.isBusy)}
      ${description.heading ? html`<h2 class="heading">${description.heading}</h2>` : nothing}
      <div class="toolbar">
        ${description.isAnswer ? html`${this.controls}${this.status()}` : html`${this.searchBox()} ${controls}`}
        <span class="tools">
          ${actions.map((action) => button({ ...action, disabled: !this.allows(action) }, () => this.act(action.id)))}
          ${button({ label: 'Copy Rows', icon: 'copy', disabled: selected.selection.length === 0 }, () => this.copy())}
          ${button({ label: 'Export as CSV…', icon: 'desktop-download', disabled: isEmpty }, () => this.export())}
        </span>
      </div>
      <binlens-grid
        .columns=${columns}
        .store=${store}
        .selected=${selected}
        .sort=${store?.query.sort}
        .isSortable=${findHint === undefined}
        .label=${`${noun}s`}
        @select=${({ detail }: CustomEvent<GridSelection>) => this.select(detail)}
        @sort=${({ detail }: CustomEvent<number>) => this.sortBy(detail)}
        @activate=${() => this.activate()}
        @follow=${({ detail }: CustomEvent<{ action: string; position: number }>) =>
          this.act(detail.action, span(detail.position, detail.position))}
        @keydown=${this.onKey}
      ></binlens-grid>
      ${
        isEmpty
          ? html`<p class="empty">
              ${count > 0 ? 'Nothing matches the filter.' : (description.empty ?? `No ${noun}s.`)}
            </p>`
          : nothing
      }
      ${
        this.pane
          ? html`<binlens-pane
              .pane=${this.pane}
              .revision=${this.revision}
              @close=${() => this.closePane()}
            ></binlens-pane>`
          : nothing
      }`;
  }

  private get grid(): Grid | null {
    return this.querySelector('binlens-grid');
  }

  private searchBox(): TemplateResult {
    const { findHint, noun } = this.description;
    const { text, isRegex } = this.search;
    const hint = findHint ?? `Filter ${noun}s`;
    const toggle = (): void => this.change({ isRegex: !isRegex });
    return html`<span class="search ${this.error ? 'invalid' : ''}">
        <input
          type="text"
          spellcheck="false"
          placeholder=${hint}
          aria-label=${hint}
          .value=${text}
          @input=${({ target }: { target: HTMLInputElement }) => this.type(target.value)}
          @keydown=${this.onSearchKey}
        />
        ${findHint ? nothing : button({ label: 'Use Regular Expression', icon: 'regex', pressed: isRegex }, toggle)}
      </span>
      ${this.status()}`;
  }

  private status(): Renderable {
    if (this.error) return html`<span class="status error" role="alert" title=${this.error}>${this.error}</span>`;
    const { count, noun, note, findHint } = this.description;
    const total = this.store?.total ?? count;
    const all = counted(count, noun);
    const tally = total === count ? all : `${grouped(total)} of ${all}`;
    const text = findHint ? (note ?? tally) : [tally, note].filter(Boolean).join(' · ');
    return html`<span class="status" role="status" title=${text}>${text}</span>`;
  }

  /** Keeps the old rows until the new ones arrive. Repeating a query on a changed file keeps the scroll position. */
  private load(): void {
    const { text, isRegex, sort = this.description.sort } = this.search;
    const filter = this.description.findHint ? '' : text;
    const query: RowQuery = { view: this.view, filter, isRegex, sort: sort ?? undefined };
    const isSame = JSON.stringify(query) === JSON.stringify(this.store?.query);
    const store: RowStore = new RowStore(query, this.supersede('rows'), {
      loaded: () => (this.store === store ? this.grid?.requestUpdate() : this.adopt(store, isSame)),
      failed: ({ message }) => ([this.error, this.isBusy] = [message, false]),
    });
    this.isBusy = true;
    void store.load(isSame ? (this.grid?.firstVisibleRow ?? 0) : 0);
  }

  private adopt(store: RowStore, keepsPlace: boolean): void {
    [this.store, this.error, this.isBusy] = [store, undefined, false];
    if (!keepsPlace) this.grid?.scrollToOffset(0);
    const { selection, cursor } = keepsPlace ? this.selected : NONE;
    this.selected = { selection: clipped(selection, store.total), cursor: Math.min(cursor, store.total - 1) };
    if (keepsPlace && this.pane) this.loadDetail();
    else this.pane = undefined;
  }

  private change(change: Partial<Search>, delay = 0): void {
    this.search = { ...this.search, ...change };
    if (this.stateKey) saveState(`${this.stateKey}/search`, this.search);
    clearTimeout(this.typing);
    if (this.description.findHint) this.error = undefined;
    else this.typing = setTimeout(() => this.load(), delay);
  }

  private type(text: string): void {
    this.change({ text }, TYPING_PAUSE_MS);
  }

  /** Cycles through one direction, the other, and the file's own order. Numbers start with the largest. */
  private sortBy(column: number): void {
    const now = this.store?.query.sort;
    const descending = this.description.columns[column].style === 'number';
    if (now?.column !== column) return this.change({ sort: { column, descending } });
    this.change({ sort: now.descending === descending ? { column, descending: !descending } : null });
  }

  private select(selected: GridSelection): void {
    this.selected = selected;
    if (this.description.hasDetail) this.loadDetail();
  }

  private loadDetail(): void {
    if (!this.store) return;
    ask('detail', { query: this.store.query, position: this.selected.cursor }, this.supersede('detail')).then(
      (pane) => (this.pane = pane ?? undefined),
      reportFailure,
    );
  }

  private closePane(): void {
    this.pane = undefined;
    this.grid?.focus();
  }

  private allows({ needs, inOrder }: EditorAction): boolean {
    const size = sizeOf(this.selected.selection);
    if (inOrder && (this.store?.query.sort || this.store?.query.filter)) return false;
    return needs === 'one' ? size === 1 : needs !== 'some' || size > 0;
  }

  /** Runs the main action, or else follows the row's link. */
  private activate(): void {
    const { actions, columns } = this.description;
    const id = actions?.find(({ needs }) => needs === 'one')?.id ?? columns.find(({ action }) => action)?.action;
    if (id && sizeOf(this.selected.selection) === 1) this.act(id);
  }

  private act(action: string, selection: RowRanges = this.selected.selection): void {
    if (!this.store) return;
    ask('act', { action, rows: { query: this.store.query, selection } }).then((effect) => {
      if (effect?.kind === 'options') setPageOptions(effect.options, effect.tab);
      if (effect?.kind === 'select') this.jumpTo(effect.selection);
      if (effect?.kind !== 'pane') return;
      // A table inside a pane opens the link in that pane.
      const enclosing = this.closest('binlens-pane');
      if (enclosing) enclosing.visit(effect.pane);
      else this.pane = effect.pane;
    }, reportFailure);
  }

  private jumpTo(selection: RowRanges): void {
    this.selected = { selection, cursor: selection[0]?.[0] ?? -1 };
    if (selection.length > 0) this.grid?.reveal(this.selected.cursor);
  }

  private copy(): void {
    if (this.store) ask('copy', { query: this.store.query, selection: this.selected.selection }).catch(reportFailure);
  }

  private export(): void {
    if (this.store) ask('export', { query: this.store.query }).catch(reportFailure);
  }

  private onKey(event: KeyboardEvent): void {
    const key = `${event.ctrlKey || event.metaKey ? 'Ctrl+' : ''}${event.altKey ? 'Alt+' : ''}${event.key}`;
    const action = this.description.actions?.find((candidate) => candidate.key === key);
    if (action && this.allows(action)) this.act(action.id);
    else if (key === 'Ctrl+c' && this.selected.selection.length > 0) this.copy();
    else if (key === 'Escape' && this.pane) this.closePane();
    else return;
    event.preventDefault();
    event.stopPropagation();
  }

  private onSearchKey({ key }: KeyboardEvent): void {
    const text = this.search.text.trim();
    if (key === 'Escape') this.type('');
    else if (key === 'Enter' && this.description.findHint && text) this.find(text);
    else if (key === 'Enter' || key === 'ArrowDown') this.grid?.focus();
  }

  private find(text: string): void {
    ask('find', { view: this.view, text, after: this.selected.cursor }, this.supersede('find')).then((position) => {
      this.error = position === null ? 'Not found' : undefined;
      if (position !== null) this.jumpTo(span(position, position));
    }, reportFailure);
  }
}
