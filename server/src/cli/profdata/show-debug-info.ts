import type { ByteString } from '../../engine/bytes';
import { AT } from '../../engine/formats/dwarf/constants';
import { filePath } from '../../engine/formats/dwarf/line-header';
import { counterSectionOf, type Probe } from '../../engine/profiles/correlation';
import type { Output, ToolContext } from '../core';
import { openBinary, probesOf } from './correlation';
import type { ShowOptions } from './show-options';

const YAML_VALUE_COLUMN = 17;

export function showDebugInfo(context: ToolContext, options: ShowOptions, asYaml: boolean): (out: Output) => void {
  const object = openBinary(context, options.value('debug-info')!);
  const probes = probesOf(context, options, object);
  return (out) => {
    if (asYaml) return void out.print(`---\nProbes:\n${probes.map(probeYaml).join('')}...\n`);
    if (options.flag('show-prof-sym-list'))
      for (const name of probes.map(({ name }) => name).sort()) out.print(`${name}\n`);
    if (options.flag('detailed-summary'))
      out.print(`Counters section size: ${hex(counterSectionOf(object).size)} bytes\n`);
    out.print(`Found ${probes.length} functions\n`);
  };
}

function probeYaml({ name, hash, counterOffset, counterCount, scope }: Probe): string {
  const lineage = scope.originChain();
  const first = <Value>(read: (die: typeof scope) => Value | undefined): Value | undefined =>
    lineage.map(read).find((value) => value !== undefined);
  const fileIndex = first((die) => die.number(AT.decl_file));
  const lines = scope.unit.lineHeader();
  const fields = {
    'Function Name': yamlText(name),
    'Linkage Name': yamlText(first((die) => die.string(AT.linkage_name)) ?? first((die) => die.string(AT.name))),
    'CFG Hash': hex(hash),
    'Counter Offset': hex(counterOffset),
    'Num Counters': counterCount,
    File: yamlText(fileIndex === undefined ? undefined : lines && filePath(lines, fileIndex, 'relative')),
    Line: first((die) => die.number(AT.decl_line)),
  };
  return Object.entries(fields)
    .filter(([, value]) => value !== undefined)
    .map(([key, value], i) => `  ${i === 0 ? '-' : ' '} ${`${key}:`.padEnd(YAML_VALUE_COLUMN)}${value}\n`)
    .join('');
}

function hex(value: number | bigint): string {
  return `0x${value.toString(16).toUpperCase()}`;
}

function yamlText(text: ByteString | undefined): string | undefined {
  if (text === undefined) return undefined;
  const isPlain = /^[a-z_][\w.^-]*$/i.test(text) && !/^(true|false|null)$/i.test(text);
  return isPlain ? text : `'${text.replaceAll("'", "''")}'`;
}
