import * as vscode from 'vscode';
import type { LineCoverage } from '../../../server/src/protocol/coverage';

/** Each state has a bar and a ruler lane of its own, so that colour is never the only difference. */
const SHAPES = {
  covered: { style: 'solid', width: 2, lane: vscode.OverviewRulerLane.Left },
  partial: { style: 'dotted', width: 4, lane: vscode.OverviewRulerLane.Center },
  uncovered: { style: 'double', width: 5, lane: vscode.OverviewRulerLane.Right },
} as const;

/** The bar is drawn under the first column, so it is limited to this width on lines that are not indented. */
const NARROW_WIDTH = 3;

/** Creates the decoration types of the coverage marks when they are first needed. */
export class MarkStyles implements vscode.Disposable {
  private readonly types = new Map<string, vscode.TextEditorDecorationType>();

  /** A stale mark is on a line number that may have moved, so it keeps its shape but loses its colour. */
  line(state: LineCoverage['state'], isStale: boolean, narrow: boolean): vscode.TextEditorDecorationType {
    const shape = SHAPES[state];
    const width = narrow ? Math.min(shape.width, NARROW_WIDTH) : shape.width;
    const colourName = isStale ? 'stale' : state;
    return this.type(`${state} ${colourName} ${width}`, () => ({
      ...bar(shape.style, width, colourName),
      overviewRulerLane: shape.lane,
      overviewRulerColor: colour(`${colourName}Ruler`),
    }));
  }

  edited(): vscode.TextEditorDecorationType {
    return this.type('edited', () => bar('dashed', 2, 'stale'));
  }

  region(): vscode.TextEditorDecorationType {
    return this.type('region', () => ({
      backgroundColor: colour('uncoveredBackground'),
      borderColor: colour('uncoveredBorder'),
      borderStyle: 'dashed',
      borderWidth: '0 0 1px 0',
    }));
  }

  all(): Iterable<vscode.TextEditorDecorationType> {
    return this.types.values();
  }

  dispose(): void {
    for (const type of this.all()) type.dispose();
  }

  private type(key: string, options: () => vscode.DecorationRenderOptions): vscode.TextEditorDecorationType {
    let type = this.types.get(key);
    if (!type) {
      const rangeBehavior = vscode.DecorationRangeBehavior.ClosedClosed;
      type = vscode.window.createTextEditorDecorationType({ ...options(), rangeBehavior });
      this.types.set(key, type);
    }
    return type;
  }
}

/** Draws a border at the gutter's edge, because a gutter icon would swallow the click that sets a breakpoint. */
function bar(style: string, width: number, colourName: string): vscode.DecorationRenderOptions {
  return {
    isWholeLine: true,
    borderStyle: style,
    borderWidth: `0 0 0 ${width}px`,
    borderColor: colour(colourName),
  };
}

function colour(name: string): vscode.ThemeColor {
  return new vscode.ThemeColor(`binlens.coverage.${name}`);
}
