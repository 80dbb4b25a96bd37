import * as vscode from 'vscode';
import type { FileCoverage } from '../../../server/src/protocol/coverage';
import { toEditorRange } from '../workbench/ranges';
import { createMarkStyles, type MarkStyle } from './mark-styles';
import type { CoverageModel } from './model';

/** Keeps the marks of every visible editor in step with the model. */
export function drawMarks(model: CoverageModel): vscode.Disposable {
  const styles = createMarkStyles();
  const drawn = new WeakMap<vscode.TextEditor, FileCoverage>();

  function draw(): void {
    for (const editor of vscode.window.visibleTextEditors) {
      const coverage = (model.visible && model.of(editor.document)) || undefined;
      if (coverage === drawn.get(editor) || (coverage && !model.isCurrent(editor.document))) continue;
      const marks = coverage && marksOf(coverage, editor.document);
      for (const [name, style] of styles) editor.setDecorations(style, marks?.get(name) ?? []);
      if (coverage) drawn.set(editor, coverage);
      else drawn.delete(editor);
    }
  }

  return vscode.Disposable.from(
    ...styles.values(),
    model.onDidChange(draw),
    vscode.window.onDidChangeVisibleTextEditors(draw),
  );
}

function marksOf(coverage: FileCoverage, document: vscode.TextDocument): Map<MarkStyle, vscode.Range[]> {
  const marks = new Map<MarkStyle, vscode.Range[]>();
  const add = (style: MarkStyle, range: vscode.Range): void => {
    const ranges = marks.get(style) ?? [];
    marks.set(style, ranges);
    ranges.push(range);
  };
  // VS Code would pile the marks of lines that are gone onto the last one.
  const addLine = (style: MarkStyle, line: number): void => {
    if (line < document.lineCount) add(style, document.lineAt(line).range);
  };

  for (const { line, state } of coverage.lines) addLine(coverage.aligned ? state : `doubtful-${state}`, line);
  for (const line of coverage.editedLines) addLine('edited', line);
  if (coverage.aligned) {
    for (const region of coverage.uncovered) {
      for (const piece of withoutIndentation(toEditorRange(region), document)) add('region', piece);
    }
  }
  return marks;
}

/** One range per line, around its text alone. */
function* withoutIndentation(region: vscode.Range, document: vscode.TextDocument): Iterable<vscode.Range> {
  for (let line = region.start.line; line <= Math.min(region.end.line, document.lineCount - 1); line++) {
    const { firstNonWhitespaceCharacterIndex, text } = document.lineAt(line);
    const piece = region.intersection(new vscode.Range(line, firstNonWhitespaceCharacterIndex, line, text.length));
    if (piece && !piece.isEmpty) yield piece;
  }
}
