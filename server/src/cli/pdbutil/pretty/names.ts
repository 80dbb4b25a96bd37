// Prints enums and typedefs, which look the same inside and outside a class.
import { enumHeading } from '../../../engine/layout/declaration';
import { declare, keyword, number } from '../../../engine/layout/spelling';
import type { EnumType, Typedef } from '../../../engine/layout/types';
import type { PrettySettings } from './options';
import { label, type PrettyPrinter } from './printer';

export function printEnum(printer: PrettyPrinter, settings: PrettySettings, type: EnumType, name = type.name): void {
  const head = enumHeading({ ...type, name });
  if (settings.options.flag('no-enum-definitions')) return printer.line(head);
  const enumerators = type.enumerators();
  printer.line(head, ' {');
  printer.indented(() => enumerators.forEach((each) => printer.line(label(each.name), ' = ', number(each.value))));
  printer.line('}');
}

export function printTypedef(printer: PrettyPrinter, type: Typedef, name = type.name): void {
  printer.line(keyword('typedef '), declare(type.target, name, { keywords: true, conventions: true }));
}
