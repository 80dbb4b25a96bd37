import * as vscode from 'vscode';
import type { FileCoverage } from '../../../server/src/protocol/coverage';
import { toEditorRange } from '../workbench/ranges';
import { MarkStyles } from './mark-styles';
import type { CoverageModel } from './model';

type Marks = Map<vscode.TextEditorDecorationType, vscode.Range[]>;

/** Keeps the marks of every visible editor in step with the model. */
export function drawMarks(model: CoverageModel): vscode.Disposable {
  const styles = new MarkStyles();
  const drawn = new WeakMap<vscode.TextEditor, FileCoverage>();

  function draw(): void {
    for (const editor of vscode.window.visibleTextEditors) {
      const coverage = (model.visible && model.of(editor.document)) || undefined;
      if (coverage === drawn.get(editor) || (coverage && !model.isCurrent(editor.document))) continue;
      const marks = coverage && marksOf(coverage, editor.document, styles);
      for (const style of styles.all()) editor.setDecorations(style, marks?.get(style) ?? []);
      if (coverage) drawn.set(editor, coverage);
      else drawn.delete(editor);
    }
  }

  return vscode.Disposable.from(styles, model.onDidChange(draw), vscode.window.onDidChangeVisibleTextEditors(draw));
}

function marksOf(coverage: FileCoverage, document: vscode.TextDocument, styles: MarkStyles): Marks {
  const marks: Marks = new Map();
  const add = (style: vscode.TextEditorDecorationType, range: vscode.Range): void => {
    const ranges = marks.get(style) ?? [];
    marks.set(style, ranges);
    ranges.push(range);
  };
  const exists = (line: number): boolean => line < document.lineCount;

  for (const { line, state } of coverage.lines.filter(({ line }) => exists(line))) {
    const { range, text } = document.lineAt(line);
    add(styles.line(state, !coverage.aligned, /^\S/.test(text)), range);
  }
  for (const line of coverage.editedLines.filter(exists)) add(styles.edited(), document.lineAt(line).range);
  for (const region of coverage.aligned ? coverage.uncovered : []) {
    for (const range of withoutIndentation(toEditorRange(region), document)) add(styles.region(), range);
  }
  return marks;
}

/** Splits a region into one range per line, leaving out the indentation. */
function* withoutIndentation(region: vscode.Range, document: vscode.TextDocument): Iterable<vscode.Range> {
  for (let line = region.start.line; line <= Math.min(region.end.line, document.lineCount - 1); line++) {
    const { firstNonWhitespaceCharacterIndex, text } = document.lineAt(line);
    const range = region.intersection(new vscode.Range(line, firstNonWhitespaceCharacterIndex, line, text.length));
    if (range && !range.isEmpty) yield range;
  }
}
