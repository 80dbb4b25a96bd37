// Microsoft's decorated names, as MSVC and clang-cl emit them.
import { asByteString, type ByteString, MAX_MANGLED_NAME_LENGTH } from '../../bytes';
import { rejected } from '../rejection';
import { MsvcParser } from './parser';
import type { MsvcPrinter } from './printer';
import { symbol } from './symbols';
import type { MsvcSymbol, MsvcOptions } from './tree';

/** As in LLVM, text after a complete name is ignored. */
export function demangleMsvc(name: ByteString, options: MsvcOptions = {}): ByteString | undefined {
  return withSymbol(name, (declaration, printer) => asByteString(printer.print(declaration, options)));
}

/** Returns the enclosing scopes and then the name itself, without template arguments. */
export function msvcSegments(name: ByteString): ByteString[] | undefined {
  return withSymbol(name, segments);
}

function withSymbol<Result>(
  name: ByteString,
  use: (symbol: MsvcSymbol, printer: MsvcPrinter) => Result,
): Result | undefined {
  if (!/^[?.]/.test(name) || name.length > MAX_MANGLED_NAME_LENGTH) return undefined;
  try {
    const parser = new MsvcParser(name);
    return use(symbol(parser), parser.printer);
  } catch (error) {
    return rejected(error);
  }
}

function segments({ name }: MsvcSymbol, printer: MsvcPrinter): ByteString[] {
  return name.flatMap((part) => {
    if (part.enclosing) return segments(part.enclosing, printer);
    const text = printer.print({ ...part, templateArguments: undefined }, {});
    // Constructors and back-references bring their class's arguments with them.
    return [asByteString(text.replace(/^(?!operator\b)(~?[\w$\x80-\xff]+)<.*/s, '$1'))];
  });
}
