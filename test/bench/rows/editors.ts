import assert from 'node:assert/strict';
import { pageOf } from '../../support/editors';
import { Server } from '../../support/lsp';
import { scratch } from '../../support/scratch';
import { timeServer } from '../measure';

const PAGE_SIZE = 128;
const FILES = [
  { workload: 'symbols', name: 'libLLVM.so', first: 'symbols' },
  { workload: 'symbols', name: 'libstdc++.a', first: 'members' },
  { workload: 'cov', name: 'tests', first: 'symbols' },
];

async function readPage(page, view, start) {
  const { rows } = await page.ask('rows', { query: { view: { name: view } }, start, count: PAGE_SIZE });
  assert.ok(rows.length > 0);
}

/** In a server that has opened no editor yet: the page, the table's columns, and its first rows. */
function firstRows({ name, first }) {
  return (folder) => ({
    async ours() {
      const server = await Server.start(scratch());
      await server.problems();
      const page = pageOf(server, { file: `${folder}/${name}` });
      const sample = await timeServer(
        () => server,
        () =>
          page
            .page()
            .then(() => page.view(first))
            .then(() => readPage(page, first, 0)),
      );
      await server.stop();
      return sample;
    },
  });
}

/** Each time, symbols that have not been demangled yet. */
function laterRows({ name }) {
  return async (folder) => {
    const server = await Server.start(scratch());
    const page = pageOf(server, { file: `${folder}/${name}` });
    const { count } = await page.view('symbols');
    let turn = 0;
    return {
      ours: () =>
        timeServer(
          () => server,
          () => readPage(page, 'symbols', (++turn * 7919) % (count - PAGE_SIZE)),
        ),
      finish: () => server.stop(),
    };
  };
}

export const rows = FILES.flatMap((file) => [
  { name: `editor: first rows of ${file.name}`, workload: file.workload, milliseconds: 300, prepare: firstRows(file) },
  {
    name: `editor: a page of rows of ${file.name}`,
    workload: file.workload,
    milliseconds: 50,
    prepare: laterRows(file),
  },
]);
