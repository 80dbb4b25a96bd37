/* global document, getComputedStyle, NodeFilter, Range */
// Reads what the active editor has really drawn, from the computed style and the place of each decoration.

/** Line number (from 1) to the state that its bar's shape stands for. Lines without a bar are left out. */
export async function drawnMarks({ page }) {
  const states = { solid: 'covered', dotted: 'partial', double: 'uncovered', dashed: 'edited' };
  const marks = {};
  for (const { line, bar } of (await decorations(page)).filter(({ bar }) => bar)) {
    marks[line] = [marks[line], states[bar] ?? bar].filter(Boolean).join(' and ');
  }
  return marks;
}

export async function marksOn(editor, ...lines) {
  const marks = await drawnMarks(editor);
  return lines.map((line) => marks[line]);
}

export async function barColours({ page }) {
  return [...new Set((await decorations(page)).filter(({ bar }) => bar).map(({ colour }) => colour))];
}

/** Line number to the text that is highlighted on it as never run. */
export async function drawnRegions({ page }) {
  return Object.fromEntries((await decorations(page)).filter(({ bar }) => !bar).map(({ line, text }) => [line, text]));
}

export function lineNumber({ page }, line) {
  return page.locator('.editor-group-container.active .line-numbers').getByText(String(line), { exact: true });
}

function decorations(page) {
  return page.evaluate(() => {
    const editor = document.querySelector('.editor-group-container.active .monaco-editor');
    if (!editor) return [];
    const onRowOf = (box, selector) =>
      [...editor.querySelectorAll(selector)].find((element) => {
        const { top, bottom } = element.getBoundingClientRect();
        return top <= box.top + box.height / 2 && box.top + box.height / 2 < bottom;
      });
    const textUnder = (box) => {
      let text = '';
      const walker = document.createTreeWalker(onRowOf(box, '.view-line'), NodeFilter.SHOW_TEXT);
      while (walker.nextNode()) {
        const node = walker.currentNode;
        // Inlay hints are drawn inside the line, in a class of their own.
        if (/dyn-rule/.test(node.parentElement.className)) continue;
        for (let index = 0; index < node.length; index++) {
          const character = new Range();
          character.setStart(node, index);
          character.setEnd(node, index + 1);
          const { left, width } = character.getBoundingClientRect();
          if (left + width / 2 > box.left && left + width / 2 < box.right) text += node.data[index];
        }
      }
      return text.replaceAll('\u00a0', ' ');
    };
    return [...editor.querySelectorAll('.view-overlays [class*="TextEditorDecorationType"]')].map((element) => {
      const style = getComputedStyle(element);
      const box = element.getBoundingClientRect();
      const line = Number(onRowOf(box, '.line-numbers').textContent);
      return style.borderLeftWidth === '0px'
        ? { line, text: textUnder(box) }
        : { line, bar: style.borderLeftStyle, colour: style.borderLeftColor };
    });
  });
}
