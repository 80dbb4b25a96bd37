import type { Control, ControlValues } from '../../../protocol/editors';

export function checkBox(
  options: ControlValues,
  id: string,
  label: string,
  hint?: string,
): Control & { value: boolean } {
  return { id, label, hint, value: options[id] === true };
}

/** `choices` pairs each value with its label. The first is chosen until the user chooses another. */
export function dropDown<Value extends string>(
  options: ControlValues,
  id: string,
  label: string,
  choices: readonly (readonly [Value, string])[],
): Control & { value: Value } {
  const [value] = choices.find(([candidate]) => candidate === options[id]) ?? choices[0];
  return { id, label, value, choices: choices.map(([value, label]) => ({ value, label })) };
}

export function textBox(
  options: ControlValues,
  id: string,
  label: string,
  placeholder: string,
): Control & { value: string } {
  const value = options[id];
  return { id, label, placeholder, value: typeof value === 'string' ? value : '' };
}
