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
  ...['functions', 'publics', 'types'].map((view) => ({
    workload: 'pdb',
    name: 'tests.pdb',
    first: view,
    later: view,
  })),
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

/** Each time, rows that have not been read yet. */
function laterRows({ name, later = 'symbols' }) {
  return async (folder) => {
    const server = await Server.start(scratch());
    const page = pageOf(server, { file: `${folder}/${name}` });
    const { count } = await page.view(later);
    let turn = 0;
    return {
      ours: () =>
        timeServer(
          () => server,
          () => readPage(page, later, (++turn * 7919) % (count - PAGE_SIZE)),
        ),
      finish: () => server.stop(),
    };
  };
}

const titleOf = ({ name, later }) => (later ? `${name}, ${later}` : name);

export const rows = FILES.flatMap((file) => [
  {
    name: `editor: first rows of ${titleOf(file)}`,
    workload: file.workload,
    milliseconds: 300,
    prepare: firstRows(file),
  },
  {
    name: `editor: a page of rows of ${titleOf(file)}`,
    workload: file.workload,
    milliseconds: 50,
    prepare: laterRows(file),
  },
]);
