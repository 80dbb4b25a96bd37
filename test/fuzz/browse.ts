import path from 'node:path';
import { CancellationToken, ResponseError } from 'vscode-languageserver';
import { InputError } from '../../server/src/engine/bytes/error';
import { EditorService } from '../../server/src/lsp/editors/service';
import { pick } from '../support/mutate';

const DEEPEST_PANE = 2;
const ROWS = 60;
const TYPED = ['0x1010', 'start', '1', 'a'];

const EMPTY_WORKSPACE = {
  sources: { locator: { find: () => undefined } },
  symbols: { filesWithId: () => [] },
  catalog: { artifacts: () => [] },
};

/** Opens a file in its editor and visits every tab, with seeded choices of controls, orders, rows and buttons. */
export async function browse(file, random) {
  const { handlers } = new EditorService({ workspace: async () => EMPTY_WORKSPACE });
  const target = { file: path.resolve(file), options: { baseline: path.resolve(file) } };
  const ask = (request, params) =>
    handlers[request]({ target, ...params }, CancellationToken.None).catch((error) => {
      if (!(error instanceof InputError || error instanceof ResponseError)) throw error;
    });

  async function visitTabs({ tabs }, depth) {
    for (const { view } of depth <= DEEPEST_PANE ? tabs : []) {
      const controls = (await ask('view', { view }))?.controls ?? [];
      const changed = controls.filter(() => random(2)).map((control) => [control.id, anyValue(control, random)]);
      await visit({ ...view, options: { ...view.options, ...Object.fromEntries(changed) } }, depth);
    }
  }

  async function visit(view, depth) {
    const shown = await ask('view', { view });
    if (shown?.kind === 'treemap') await ask('tree', { view, path: [] });
    const link =
      shown?.kind === 'code' &&
      pick(
        shown.lines.flat().filter((token) => token.link),
        random,
      )?.link;
    if (link) await visitTabs(link, depth + 1);
    if (shown?.kind !== 'table') return;

    const { count, columns, actions = [], findHint } = shown;
    const query = { view };
    const position = random(count);
    await ask('rows', { query, start: Math.max(0, position - ROWS / 2), count: ROWS });
    if (findHint !== undefined) await ask('find', { view, text: pick(TYPED, random), after: 0 });
    else {
      const sort = { column: random(columns.length), descending: true };
      await ask('rows', { query: { view, sort, filter: random(4) ? '' : 'a' }, start: 0, count: 1 });
    }
    const pane = await ask('detail', { query, position });
    if (pane) await visitTabs(pane, depth + 1);
    const action = pick([...actions.map(({ id }) => id), ...columns.flatMap((column) => column.action ?? [])], random);
    const effect = action && (await ask('act', { action, rows: { query, selection: [[position, position + 1]] } }));
    if (effect?.kind === 'pane') await visitTabs(effect.pane, depth + 1);
  }

  const page = await ask('page');
  if (page.kind === 'notice') throw new InputError({ file }, page.detail ?? page.message);
  await visitTabs(page, 0);
}

function anyValue({ choices, placeholder, value }, random) {
  if (choices) return pick(choices, random)?.value;
  return placeholder === undefined ? !value : pick(TYPED, random);
}
