import { hierarchy, type HierarchyRectangularNode, treemap } from 'd3-hierarchy';
import { html, nothing, type PropertyValues, type TemplateResult } from 'lit';
import { customElement, property, state } from 'lit/decorators.js';
import type { EditorRequests, TreemapView, TreeNode, ViewName } from '../../server/src/protocol/editors';
import { counted, roundedSize } from '../../server/src/protocol/wording';
import { Component } from './component';
import { ask, loadState, saveState, reportFailure } from './host';
import { button, type Renderable, icon } from './widgets';

type Tile = HierarchyRectangularNode<TreeNode>;

const TITLE_HEIGHT = 18;
/** A tile smaller than this many pixels shows neither a label nor its children. */
const MIN_LABELLED_TILE = { width: 44, height: 17 };

/** A treemap beside the list of its tiles. A click on either zooms in. */
@customElement('binlens-treemap')
export class TreemapElement extends Component {
  @property({ attribute: false }) accessor view!: ViewName;
  @property({ attribute: false }) accessor description!: TreemapView;
  @property({ attribute: false }) accessor controls: readonly TemplateResult[] = [];
  @property({ attribute: false }) accessor stateKey = '';
  @state() private accessor shown: EditorRequests['tree'][1] | undefined;
  @state() private accessor size: [number, number] = [0, 0];

  protected override willUpdate(changed: PropertyValues): void {
    if (changed.has('description')) this.zoom(this.shown?.path ?? loadState(`${this.stateKey}/path`) ?? []);
  }

  protected override firstUpdated(): void {
    const map = this.querySelector('.map')!;
    new ResizeObserver(() => map.clientWidth > 0 && (this.size = [map.clientWidth, map.clientHeight])).observe(map);
  }

  protected override render(): TemplateResult {
    const { path = [], node } = this.shown ?? {};
    const children = node?.children ?? [];
    const up = (): void => this.zoom(path.slice(0, -1));
    return html`<div class="toolbar">
        <nav aria-label="Path">
          ${button({ label: 'Zoom Out', icon: 'arrow-up', key: 'Backspace', disabled: path.length === 0 }, up)}
          ${['All', ...path].map(
            (name, depth) =>
              html`${depth > 0 ? icon('chevron-right') : nothing}
                <button class="crumb" title=${name} @click=${() => this.zoom(path.slice(0, depth))}>${name}</button>`,
          )}
        </nav>
        <span class="status" role="status">${node ? this.measure(node) : nothing}</span>
        <span class="controls">${this.controls}</span>
      </div>
      <div class="split" @keydown=${this.onKey}>
        <div class="map" aria-hidden="true">${node ? this.tiles(node) : nothing}</div>
        <div class="parts">${children.map((child) => this.listed(child, node!))}</div>
      </div>
      <div class="legend">
        ${[...new Set(children.map(({ category }) => category))].map(
          (category) => html`<span><span class="swatch" data-category=${category}></span>${category}</span>`,
        )}
      </div>`;
  }

  private measure({ size }: TreeNode): string {
    if (size === this.shown!.total) return counted(size, 'byte');
    const share = (100 * size) / this.shown!.total;
    return `${counted(size, 'byte')}, ${share < 0.1 ? 'under 0.1' : Number(share.toFixed(1))}% of all`;
  }

  private tiles(node: TreeNode): Renderable[] {
    const root = hierarchy(node).sum(({ size, children }) => (children ? 0 : size));
    const layout = treemap<TreeNode>()
      .size(this.size)
      .round(true)
      .paddingInner(1)
      .paddingOuter(({ depth }) => (depth > 0 ? 2 : 0))
      .paddingTop(({ depth }) => (depth > 0 ? TITLE_HEIGHT : 0));
    return (layout(root).children ?? []).flatMap((tile) => this.tile(tile, this.shown!.path));
  }

  private tile(tile: Tile, parentPath: readonly string[]): Renderable[] {
    const { data, x0, y0, x1, y1 } = tile;
    const [width, height] = [x1 - x0, y1 - y0];
    if (width < 1 || height < 1) return [];
    const path = [...parentPath, data.name];
    const hasLabel = width >= MIN_LABELLED_TILE.width && height >= MIN_LABELLED_TILE.height;
    const own = html`<div
      class="tile"
      data-category=${data.category}
      title=${`${path.join(' › ')}\n${this.measure(data)}`}
      .style=${`left: ${x0}px; top: ${y0}px; width: ${width}px; height: ${height}px`}
      @click=${() => this.zoom(data.opens ? path : parentPath)}
    >
      ${hasLabel ? html`${data.name} <span class="amount">${roundedSize(data.size)}</span>` : nothing}
    </div>`;
    const inner = hasLabel && height > 2 * TITLE_HEIGHT ? (tile.children ?? []) : [];
    return [own, ...inner.flatMap((child) => this.tile(child, path))];
  }

  private listed(child: TreeNode, parent: TreeNode): TemplateResult {
    const share = (100 * child.size) / parent.size;
    return html`<button
      class="part"
      aria-disabled=${!child.opens}
      title=${`${child.name}\n${this.measure(child)}`}
      @click=${() => child.opens && this.zoom([...this.shown!.path, child.name])}
    >
      <span class="swatch" data-category=${child.category}></span>
      <span class="name code">${child.name}</span>
      <span>${roundedSize(child.size)}</span>
      <span class="share note">${share.toFixed(1)}%</span>
      ${icon(child.opens ? 'chevron-right' : 'blank')}
    </button>`;
  }

  private onKey(event: KeyboardEvent): void {
    const target = event.target as HTMLElement;
    if (event.key === 'Backspace' || event.key === 'ArrowLeft') this.zoom(this.shown?.path.slice(0, -1) ?? []);
    else if (event.key === 'ArrowRight') target.click();
    else if (event.key === 'ArrowDown') (target.nextElementSibling as HTMLElement | null)?.focus();
    else if (event.key === 'ArrowUp') (target.previousElementSibling as HTMLElement | null)?.focus();
    else return;
    event.preventDefault();
  }

  private zoom(path: readonly string[]): void {
    const list = this.querySelector('.parts');
    const hadFocus = list?.contains(document.activeElement);
    ask('tree', { view: this.view, path }, this.supersede('tree')).then(async (shown) => {
      this.shown = shown;
      if (this.stateKey) saveState(`${this.stateKey}/path`, shown.path);
      await this.updateComplete;
      list?.scrollTo(0, 0);
      if (hadFocus) list?.querySelector('button')?.focus();
    }, reportFailure);
  }
}
