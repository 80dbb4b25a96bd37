// Lists what the built product offers, one item to a line. `npm run freeze` writes the list to released.txt.
import fs from 'node:fs';
import path from 'node:path';
import ts from 'typescript';
import { MODIFIERS, OPERATIONS } from '../../server/src/cli/ar/options';
import { TOOLS } from '../../server/src/cli/tools';
import { binlens, ROOT } from '../support/commands';
import { commandsUnder } from '../support/help';

/** Each runs in examples/. The key names it in the list. */
const JSON_COMMANDS = {
  'cov export': 'cov export build/duration_test -instr-profile=build/duration_test.profraw',
  hot: 'hot --json --blocks --sources=hot hot/blur hot/blur.profraw',
  layout: 'layout --json windows/orders.pdb shop::Order',
  'layout list': 'layout --json windows/orders.pdb',
  'profdata show': 'profdata show --sample --json firmware/sensor.prof',
  symbolizer: 'symbolizer --output-style=JSON --obj=hot/blur main 0x2000 DATA\t0x2000 FRAME\t0x2000',
};

export function offers() {
  return [...new Set([...commandOffers(), ...jsonOffers(), ...manifestOffers(), ...protocolOffers()])].sort();
}

function* commandOffers() {
  for (const { words, table } of TOOLS.flatMap(({ name }) => commandsUnder([name]))) {
    for (const { aliases, value, help } of Object.values(table)) {
      for (const alias of aliases) yield `option ${words.join(' ')} -${alias}`;
      if (value) yield `option ${words.join(' ')} -${aliases.at(-1)} takes a value`;
      const choices = /: ([\w-]+(?:, [\w-]+)+)\s*$/.exec(help.replace(/\s+/g, ' '))?.[1].split(', ') ?? [];
      for (const choice of value ? choices : []) yield `option ${words.join(' ')} -${aliases.at(-1)}=${choice}`;
    }
  }
  for (const letter of Object.keys({ ...OPERATIONS, ...MODIFIERS })) yield `option ar ${letter}`;
}

function* jsonOffers() {
  for (const [name, command] of Object.entries(JSON_COMMANDS)) {
    const [tool, ...args] = command.split(' ');
    const { status, stdout, stderr } = binlens(tool, args, { cwd: path.join(ROOT, 'examples') });
    if (status !== 0) throw new Error(`${command}: ${stderr}`);
    for (const field of jsonFields(JSON.parse(stdout), '')) yield `json ${name} ${field}`;
  }
}

function* jsonFields(value, prefix) {
  if (Array.isArray(value)) for (const item of value) yield* jsonFields(item, `${prefix}[]`);
  else if (value === null || typeof value !== 'object') yield prefix;
  else for (const [key, item] of Object.entries(value)) yield* jsonFields(item, `${prefix}.${key}`);
}

function* manifestOffers() {
  const { contributes, bin } = JSON.parse(fs.readFileSync(path.join(ROOT, 'package.json'), 'utf8'));
  for (const name of Object.keys(bin)) yield `program ${name}`;
  for (const { command } of contributes.commands) yield `command ${command}`;
  for (const { id } of contributes.colors) yield `colour ${id}`;
  for (const { id } of contributes.languages) yield `language ${id}`;
  for (const { id } of Object.values(contributes.views).flat()) yield `view ${id}`;
  for (const { viewType, selector } of contributes.customEditors) {
    yield `editor ${viewType}`;
    for (const { filenamePattern } of selector) yield `editor ${viewType} opens ${filenamePattern}`;
  }
  for (const { type, properties } of contributes.taskDefinitions)
    for (const name of Object.keys(properties)) yield `task ${type} ${name}`;
  for (const { properties } of [contributes.configuration].flat()) {
    for (const [name, setting] of Object.entries(properties)) {
      for (const type of [setting.type].flat()) yield `setting ${name} ${type}`;
      for (const choice of setting.enum ?? []) yield `setting ${name}=${choice}`;
    }
  }
}

/** Requests and notifications with their fields, and the commands that the server's answers run, from their types. */
function* protocolOffers() {
  const folder = path.join(ROOT, 'server/src/protocol');
  const files = fs.readdirSync(folder).map((name) => path.join(folder, name));
  const program = ts.createProgram(files, { strict: true, lib: ['lib.es2023.d.ts'], types: [] });
  const checker = program.getTypeChecker();
  function* message(method, [params, result]) {
    yield `${result ? 'request' : 'notification'} ${method}`;
    for (const field of typeFields(checker, params, 'params')) yield `field ${method} ${field}`;
    for (const field of result ? typeFields(checker, result, 'result') : []) yield `field ${method} ${field}`;
  }
  for (const file of files) {
    const source = program.getSourceFile(file);
    for (const [, command] of source.text.matchAll(/'(binlens\.[\w.]+)'/g)) yield `command ${command}`;
    for (const symbol of checker.getExportsOfModule(checker.getSymbolAtLocation(source))) {
      const method = /method: '(.*)'/.exec(symbol.valueDeclaration?.initializer?.getText() ?? '')?.[1];
      if (method) yield* message(method, checker.getTypeArguments(checker.getTypeOfSymbol(symbol)));
      if (symbol.name !== 'EditorRequests') continue;
      for (const request of checker.getDeclaredTypeOfSymbol(symbol).getProperties())
        yield* message(`binlens/editor/${request.name}`, checker.getTypeArguments(checker.getTypeOfSymbol(request)));
    }
  }
}

function* typeFields(checker, type, prefix, outer = []) {
  if (outer.includes(type)) return;
  const inner = (part, name) => typeFields(checker, part, name, [...outer, type]);
  if (type.isUnion()) for (const part of type.types) yield* inner(part, prefix);
  else if (type.isStringLiteral()) yield `${prefix}=${type.value}`;
  else if (checker.isArrayType(type) || checker.isTupleType(type))
    for (const item of checker.getTypeArguments(type)) yield* inner(item, `${prefix}[]`);
  else if (type.flags & (ts.TypeFlags.Object | ts.TypeFlags.Intersection)) {
    for (const property of type.getProperties()) {
      yield `${prefix}.${property.name}`;
      yield* inner(checker.getTypeOfSymbol(property), `${prefix}.${property.name}`);
    }
  }
}
