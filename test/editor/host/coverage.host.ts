// The workspace is a copy of examples/. Expected counts follow from the six inputs in its duration_test.c.
import assert from 'node:assert/strict';
import * as vscode from 'vscode';
import { becomes, eventually } from '../../support/wait';

const { executeCommand } = vscode.commands;

describe('coverage', () => {
  let editor;
  const lineOf = (text) =>
    editor.document
      .getText()
      .split('\n')
      .findIndex((line) => line.includes(text));
  const hints = async () => {
    const whole = new vscode.Range(0, 0, editor.document.lineCount, 0);
    const found = await executeCommand('vscode.executeInlayHintProvider', editor.document.uri, whole);
    return new Map(found.map(({ position, label }) => [position.line, /\d+/.exec(label[0].value ?? label)[0]]));
  };
  const lenses = () => executeCommand('vscode.executeCodeLensProvider', editor.document.uri, 100);
  // The window echoes each selection back; a round trip keeps a late echo from replacing a newer selection.
  const settled = () => vscode.commands.getCommands();
  const configure = (key, value) => vscode.workspace.getConfiguration('binlens.coverage').update(key, value, true);

  beforeEach(async () => {
    const file = vscode.Uri.joinPath(vscode.workspace.workspaceFolders[0].uri, 'src/duration.c');
    editor = await vscode.window.showTextDocument(file);
    await eventually(async () => assert.ok((await hints()).size > 0));
  });

  afterEach(() => executeCommand('workbench.action.revertAndCloseActiveEditor'));

  it('registers every command that the manifest declares, under one category', async () => {
    const { commands } = vscode.extensions.getExtension('binlens.binlens').packageJSON.contributes;
    const registered = await vscode.commands.getCommands();
    for (const { command, category } of commands) {
      assert.ok(registered.includes(command), command);
      assert.equal(category, 'binlens');
    }
  });

  it('gives counts as inlay hints', async () => {
    const counts = await hints();
    assert.equal(counts.get(lineOf('duration_status duration_parse')), '6');
    assert.equal(counts.get(lineOf('return DURATION_EMPTY')), '1');
  });

  it('gives the count and the branch outcomes in a hover', async () => {
    const hoverOn = async (code) => {
      const position = new vscode.Position(lineOf(code), 13);
      const hovers = await executeCommand('vscode.executeHoverProvider', editor.document.uri, position);
      return hovers.flatMap(({ contents }) => contents.map(({ value }) => value)).join('\n');
    };
    assert.match(await hoverOn('if (unit == 0)'), /ran 8 times[^]*true once, false 7 times/);
    // isdigit is a macro from a system header.
    assert.match(await hoverOn('while (isdigit'), /`isdigit.*`: true 13 times, false 8 times/);
  });

  it('has a code lens on each function', async () => {
    const names = ['uint32_t unit_seconds', 'duration_parse', 'duration_format', 'duration_explain'];
    const lines = (await lenses()).map(({ range }) => range.start.line);
    assert.deepEqual(lines, names.map(lineOf));
  });

  it('withdraws hints and lenses while toggled off', async () => {
    const offered = async () => [(await hints()).size > 0, (await lenses()).length > 0];
    await executeCommand('binlens.coverage.toggle');
    try {
      await becomes(offered, [false, false]);
      await executeCommand('binlens.restartServer');
      await executeCommand('binlens.reload');
      await becomes(offered, [false, false]);
    } finally {
      await executeCommand('binlens.coverage.toggle');
    }
    await becomes(offered, [true, true]);
  });

  it('follows a change of settings', async () => {
    await configure('codeLens', false);
    try {
      await becomes(async () => (await lenses()).length, 0);
    } finally {
      await configure('codeLens', undefined);
    }
    await becomes(async () => (await lenses()).length, 4);
  });

  it('steps through the uncovered regions both ways, wrapping around', async () => {
    const step = async (direction) => {
      await settled();
      await executeCommand(`binlens.coverage.${direction}Uncovered`);
      await settled();
      const { line, character } = editor.selection.active;
      return editor.document.lineAt(line).text.slice(character, character + 16);
    };
    editor.selection = new vscode.Selection(0, 0, 0, 0);
    const stops = ["case 'd': return", 'return DURATION_', '{', 'snprintf(buffer,', '{'];
    for (const stop of [...stops, stops[0]]) assert.equal(await step('next'), stop);
    for (const stop of stops.toReversed()) assert.equal(await step('previous'), stop);
  });

  it('steps to where a region has moved after an edit', async () => {
    const before = lineOf("case 'd'");
    await editor.edit((edit) => edit.insert(new vscode.Position(0, 0), '// one\n// two\n'));
    editor.selection = new vscode.Selection(0, 0, 0, 0);
    await settled();
    await executeCommand('binlens.coverage.nextUncovered');
    await settled();
    assert.equal(editor.selection.active.line, before + 2);
  });
});
