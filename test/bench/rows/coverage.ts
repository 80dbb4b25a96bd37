import assert from 'node:assert/strict';
import fs from 'node:fs';
import path from 'node:path';
import { Server } from '../../support/lsp';
import { scratch } from '../../support/scratch';
import { commandRow, timeCommand, timeFromStart, timeServer } from '../measure';

/** The largest source file, and the header with the most instantiations. */
const SOURCES = ['googletest/src/gtest.cc', 'googlemock/include/gmock/gmock-matchers.h'];

/** The binary and its raw profiles in a folder of their own, as a test run leaves them. */
function copyOf(workload) {
  const folder = scratch();
  for (const name of fs.readdirSync(workload)) {
    if (name === 'tests' || name.endsWith('.profraw'))
      fs.copyFileSync(path.join(workload, name), path.join(folder, name));
  }
  return folder;
}

function peerOn(folder, source) {
  const merged = `${scratch()}/merged.profdata`;
  const command = `llvm-profdata-22 merge *.profraw -o ${merged} && llvm-cov-22 show tests -instr-profile ${merged} ${source}`;
  return () => timeCommand(folder, command);
}

const ask = async (server, source) => assert.ok((await server.coverage(source)).lines.length > 0);

function fromStart(source) {
  return (workload) => {
    const folder = copyOf(workload);
    return { ours: () => timeFromStart(folder, (server) => ask(server, source)), peer: peerOn(folder, source) };
  };
}

function afterRerun(source) {
  return async (workload) => {
    const folder = copyOf(workload);
    const server = await Server.start(folder);
    await ask(server, source);
    let turn = 0;
    function ours() {
      fs.writeFileSync(`${folder}/shard-0.profraw`, fs.readFileSync(`${workload}/shard-${++turn % 32}.profraw`));
      return timeServer(
        () => server,
        () => server.filesChanged('shard-0.profraw').then(() => ask(server, source)),
      );
    }
    return { ours, peer: peerOn(folder, source), finish: () => server.stop() };
  };
}

const editorRows = SOURCES.flatMap((name) => {
  const source = `/usr/src/googletest/${name}`;
  return [
    {
      name: `coverage of ${path.basename(name)} from server start`,
      workload: 'cov',
      budget: 0.5,
      prepare: fromStart(source),
    },
    {
      name: `coverage of ${path.basename(name)} after a rerun`,
      workload: 'cov',
      budget: 0.1,
      prepare: afterRerun(source),
    },
  ];
});

function besideLlvm(command, limits) {
  const args = `${command} tests -instr-profile tests.profdata`;
  return commandRow({
    name: `cov ${command}`,
    workload: 'cov',
    ours: `cov ${args}`,
    peer: `llvm-cov-22 ${args}`,
    ...limits,
  });
}

export const rows = [
  ...editorRows,
  besideLlvm('report', { budget: 1 }),
  besideLlvm('export -format=lcov', { budget: 1 }),
  besideLlvm('export', { budget: 0.6, memory: 0.5 }),
  commandRow({
    name: 'cov gcov -t',
    workload: 'gcov',
    budget: 0.5,
    ours: 'cov gcov -t *.gcda',
    peer: 'gcov -t *.gcda',
  }),
];
