import { html, nothing, type PropertyValues, type TemplateResult } from 'lit';
import { customElement, property, state } from 'lit/decorators.js';
import type { ColumnHeader, TableRow, RowRanges, SortOrder } from '../../server/src/protocol/editors';
import { Component } from './component';
import { icon } from './widgets';
import type { RowStore } from './row-store';
import { contains, span, toggled } from './selection';

export interface GridSelection {
  readonly selection: RowRanges;
  /** The row that the keyboard is on. */
  readonly cursor: number;
}

const ROW_HEIGHT = 22;
const HEADER_HEIGHT = 26;
/** Browsers limit an element's height, so the scroll position of a longer table is scaled. */
const MAX_SCROLL_HEIGHT = 4_000_000;
const MIN_COLUMN_WIDTH = 32;

let gridCount = 0;

/** Draws only the visible rows. It emits `select`, `sort`, `activate` and `follow`. */
@customElement('binlens-grid')
export class Grid extends Component {
  @property({ attribute: false }) accessor columns: readonly ColumnHeader[] = [];
  @property({ attribute: false }) accessor store: RowStore | undefined;
  @property({ attribute: false }) accessor selected: GridSelection = { selection: [], cursor: -1 };
  @property({ attribute: false }) accessor sort: SortOrder | undefined;
  @property({ attribute: false }) accessor isSortable = true;
  @property({ attribute: false }) accessor label = '';
  /** The scroll offset in pixels of rows, before any scaling. */
  @state() private accessor offset = 0;
  @state() private accessor height = 0;
  private readonly rowId = `grid${gridCount++}-row`;
  private readonly draggedWidths = new Map<string, number>();
  private anchor = 0;
  private expectedScrollTop = 0;

  get firstVisibleRow(): number {
    return Math.floor(this.offset / ROW_HEIGHT);
  }

  scrollToOffset(offset: number): void {
    this.offset = Math.max(0, Math.min(offset, this.maxOffset));
  }

  reveal(position: number): void {
    const top = position * ROW_HEIGHT;
    this.scrollToOffset(Math.min(top, Math.max(this.offset, top + ROW_HEIGHT - this.height)));
  }

  override focus(): void {
    this.scroller.focus();
  }

  protected override firstUpdated(): void {
    new ResizeObserver(() => {
      if (this.scroller.clientHeight === 0) return;
      const cursorTop = this.selected.cursor * ROW_HEIGHT;
      const wasVisible = cursorTop >= this.offset && cursorTop < this.offset + this.height;
      this.height = this.scroller.clientHeight - HEADER_HEIGHT;
      if (wasVisible) this.reveal(this.selected.cursor);
      this.requestUpdate();
    }).observe(this.scroller);
  }

  protected override willUpdate(changed: PropertyValues): void {
    if (changed.has('store') || changed.has('height')) this.scrollToOffset(this.offset);
  }

  protected override updated(): void {
    const wanted = this.offset / this.scale;
    if (Math.abs(this.scroller.scrollTop - wanted) >= 1) this.scroller.scrollTop = wanted;
    this.expectedScrollTop = this.scroller.scrollTop;
  }

  protected override render(): TemplateResult {
    const first = this.firstVisibleRow;
    const count = Math.max(0, Math.min(this.total - first, Math.ceil(this.height / ROW_HEIGHT) + 1));
    const { cursor } = this.selected;
    const widths = this.columns.map((column) => this.widthOf(column));
    const tracks = widths.map((width, at) => (this.stretches(this.columns[at]) ? `minmax(${width}, 1fr)` : width));
    const scrollHeight = Math.min(this.total * ROW_HEIGHT, MAX_SCROLL_HEIGHT) + HEADER_HEIGHT;
    return html`<div
      class="scroller"
      role="grid"
      tabindex="0"
      aria-label=${this.label}
      aria-multiselectable="true"
      aria-rowcount=${this.total + 1}
      aria-activedescendant=${cursor >= first && cursor < first + count ? this.rowId + cursor : nothing}
      @scroll=${this.onScroll}
      @wheel=${this.onWheel}
      @keydown=${this.onKey}
    >
      <div
        class="extent"
        .style=${`height: ${scrollHeight}px; min-width: calc(${widths.join(' + ')}); --tracks: ${tracks.join(' ')}`}
      >
        <div class="sight" .style=${`height: ${Math.min(scrollHeight, this.height + HEADER_HEIGHT)}px`}>
          <div class="row head" role="row" aria-rowindex="1">
            ${this.columns.map((column, at) => this.header(column, at))}
          </div>
          <div .style=${`transform: translateY(${first * ROW_HEIGHT - this.offset}px)`}>
            ${Array.from({ length: count }, (_, at) => this.row(first + at, this.store?.row(first + at)))}
          </div>
        </div>
      </div>
    </div>`;
  }

  private get scroller(): HTMLElement {
    return this.querySelector('.scroller')!;
  }

  private get total(): number {
    return this.store?.total ?? 0;
  }

  private get maxOffset(): number {
    return Math.max(0, this.total * ROW_HEIGHT - this.height);
  }

  private get scale(): number {
    return Math.max(1, this.maxOffset / (MAX_SCROLL_HEIGHT - this.height));
  }

  private stretches({ grows, title }: ColumnHeader): boolean {
    return grows === true && !this.draggedWidths.has(title);
  }

  private widthOf({ title, width }: ColumnHeader): string {
    const dragged = this.draggedWidths.get(title);
    return dragged ? `${dragged}px` : `calc(${width}ch + 18px)`;
  }

  private header({ title, style }: ColumnHeader, column: number): TemplateResult {
    const order = this.sort?.column === column ? (this.sort.descending ? 'descending' : 'ascending') : undefined;
    const arrow = order ? icon(order === 'ascending' ? 'arrow-small-up' : 'arrow-small-down') : nothing;
    return html`<div class="cell ${style}" role="columnheader" aria-sort=${order ?? nothing}>
      ${
        this.isSortable
          ? html`<button @click=${() => this.emit('sort', column)}>${title}${arrow}</button>`
          : html`<span class="fixed">${title}</span>`
      }
      <span class="grip" @pointerdown=${(event: PointerEvent) => this.resize(event, title)}></span>
    </div>`;
  }

  private row(position: number, row: TableRow | undefined): TemplateResult {
    return html`<div
      id=${this.rowId + position}
      class="row ${position % 2 ? 'odd' : ''} ${position === this.selected.cursor ? 'cursor' : ''}"
      role="row"
      aria-rowindex=${position + 2}
      aria-selected=${contains(this.selected.selection, position)}
      @click=${(event: MouseEvent) => this.moveTo(position, event)}
      @dblclick=${() => this.emit('activate')}
    >
      ${row && this.columns.map((column, at) => this.cell(column, at, row, position))}
    </div>`;
  }

  private cell({ style, action, isToned }: ColumnHeader, at: number, row: TableRow, position: number): TemplateResult {
    const [text = '', bar] = [row.cells[at], row.bars?.[at]];
    const tone = isToned || !this.columns.some((column) => column.isToned) ? row.tone : undefined;
    const follow = (event: Event): void => {
      event.stopPropagation();
      this.emit('follow', { action, position });
    };
    const content = style === 'path' ? html`<bdi>${text}</bdi>` : text;
    return html`<div
      class="cell ${style} ${tone ?? ''} ${bar ? 'bar' : ''}"
      role="gridcell"
      .style=${bar ? `--share: ${bar}` : ''}
      @mouseenter=${showWholeText}
    >
      ${action && text ? html`<a @click=${follow}>${text}</a>` : html`<span>${content}</span>`}
    </div>`;
  }

  private onScroll(): void {
    const { scrollTop, scrollHeight, clientHeight } = this.scroller;
    if (clientHeight === 0 || scrollTop === this.expectedScrollTop) return;
    this.scrollToOffset(scrollTop + clientHeight >= scrollHeight - 1 ? Infinity : scrollTop * this.scale);
  }

  /** Keeps the wheel's normal speed when the scroll position is scaled. */
  private onWheel(event: WheelEvent): void {
    if (this.scale === 1 || event.shiftKey || Math.abs(event.deltaX) > Math.abs(event.deltaY)) return;
    event.preventDefault();
    this.scrollToOffset(this.offset + event.deltaY);
  }

  private onKey(event: KeyboardEvent): void {
    if (event.target !== this.scroller || event.altKey || this.total === 0) return;
    const { cursor } = this.selected;
    const page = Math.max(1, Math.floor(this.height / ROW_HEIGHT) - 1);
    const isCommand = event.ctrlKey || event.metaKey;
    const steps: Record<string, number> = { ArrowUp: cursor - 1, ArrowDown: cursor + 1, Home: 0, End: this.total };
    const to = (isCommand ? steps : { ...steps, PageUp: cursor - page, PageDown: cursor + page })[event.key];
    if (to !== undefined) this.moveTo(Math.max(0, Math.min(to, this.total - 1)), { shiftKey: event.shiftKey });
    else if (event.key === 'Enter') this.emit('activate');
    else if (event.key === 'a' && isCommand) this.emit('select', { selection: [[0, this.total]], cursor });
    else return;
    event.preventDefault();
    event.stopPropagation();
  }

  private moveTo(cursor: number, { shiftKey, ctrlKey, metaKey }: Partial<MouseEvent>): void {
    if (!shiftKey || this.selected.cursor < 0) this.anchor = cursor;
    const selection = ctrlKey || metaKey ? toggled(this.selected.selection, cursor) : span(this.anchor, cursor);
    this.reveal(cursor);
    this.emit<GridSelection>('select', { selection, cursor });
  }

  private resize(start: PointerEvent, title: string): void {
    const grip = start.target as HTMLElement;
    const width = grip.parentElement!.offsetWidth;
    grip.setPointerCapture(start.pointerId);
    grip.onpointermove = ({ clientX }) => {
      this.draggedWidths.set(title, Math.max(MIN_COLUMN_WIDTH, width + clientX - start.clientX));
      this.requestUpdate();
    };
    grip.onlostpointercapture = () => (grip.onpointermove = null);
  }
}

function showWholeText({ target }: { target: HTMLElement }): void {
  const text = target.firstElementChild!;
  target.title = text.scrollWidth > text.clientWidth ? text.textContent : '';
}
