import * as vscode from 'vscode';
import type { LineCoverage } from '../../../server/src/protocol/coverage';

export type LineState = LineCoverage['state'];

/** `doubtful` marks stand on line numbers that may have moved: they keep their shapes and lose their colours. */
export type MarkStyle = LineState | `doubtful-${LineState}` | 'edited' | 'region';

/** Each state has a bar and a ruler lane of its own, so that colour is never the only difference. */
const SHAPES = {
  covered: { style: 'solid', width: 2, lane: vscode.OverviewRulerLane.Left },
  partial: { style: 'dotted', width: 4, lane: vscode.OverviewRulerLane.Center },
  uncovered: { style: 'double', width: 5, lane: vscode.OverviewRulerLane.Right },
} as const;

export function createMarkStyles(): Map<MarkStyle, vscode.TextEditorDecorationType> {
  const styles = new Map<MarkStyle, vscode.DecorationRenderOptions>();
  for (const state of ['covered', 'partial', 'uncovered'] as const) {
    const { style, width, lane } = SHAPES[state];
    const inRuler = (name: string): vscode.DecorationRenderOptions => ({
      overviewRulerLane: lane,
      overviewRulerColor: colour(`${name}Ruler`),
    });
    styles.set(state, { ...bar(style, width, state), ...inRuler(state) });
    styles.set(`doubtful-${state}`, { ...bar(style, width, 'stale'), ...inRuler('stale') });
  }
  styles.set('edited', bar('dotted', 1, 'stale'));
  styles.set('region', {
    backgroundColor: colour('uncoveredBackground'),
    borderColor: colour('uncoveredBorder'),
    borderStyle: 'dashed',
    borderWidth: '0 0 1px 0',
    rangeBehavior: vscode.DecorationRangeBehavior.ClosedClosed,
  });
  return new Map([...styles].map(([name, options]) => [name, vscode.window.createTextEditorDecorationType(options)]));
}

/** A border at the gutter's edge. A gutter icon would swallow the click that sets a breakpoint. */
function bar(style: string, width: number, colourName: string): vscode.DecorationRenderOptions {
  return {
    isWholeLine: true,
    borderStyle: style,
    borderWidth: `0 0 0 ${width}px`,
    borderColor: colour(colourName),
    rangeBehavior: vscode.DecorationRangeBehavior.ClosedClosed,
  };
}

function colour(name: string): vscode.ThemeColor {
  return new vscode.ThemeColor(`binlens.coverage.${name}`);
}
