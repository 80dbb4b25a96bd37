/** Reads and drives the custom editor that is showing. `inPane` means the table under a table. */
export function editorPage(editor) {
  const frame = () => editor.webview();
  const view = (inPane) =>
    frame().locator(`${inPane ? 'binlens-pane:visible' : 'binlens-editor'} > binlens-tabs > binlens-view:visible`);
  const grid = (inPane) => view(inPane).locator('[role=grid]').first();
  const page = {
    frame,
    grid,
    title: () => frame().locator('h1').innerText(),
    tab: (name) => frame().getByRole('tab', { name, exact: true }).first().click(),
    button: (name) => frame().getByRole('button', { name, exact: true }).first(),
    filter: (text) => view().locator('.search input').first().fill(text),
    sortBy: (title) => grid().getByRole('button', { name: title, exact: true }).click(),
    cell: (text, inPane) => grid(inPane).getByRole('gridcell', { name: text, exact: true }),
    fact: (name) => frame().locator(`dt:text-is("${name}"):visible + dd > span`).first().innerText(),
    /** The texts of a column's cells that are drawn. */
    column: (title, inPane) =>
      grid(inPane).evaluate((element, wanted) => {
        const [head, ...rows] = element.querySelectorAll('[role=row]');
        const at = [...head.children].findIndex((cell) => cell.textContent.trim() === wanted);
        return rows.map((row) => row.children[at]?.textContent.trim());
      }, title),

    /** Answers VS Code's own file dialog. */
    async choosePath(path) {
      await editor.answerFileDialog(path);
    },
  };
  return page;
}
