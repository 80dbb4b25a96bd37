import { attempt, type FileSystem, InputError } from '../../engine/bytes';
import { SymbolizableModule } from '../../engine/symbolize/module';

/** Opens those of the files that can be read, one at a time. */
export function* openModules(paths: readonly string[], files: FileSystem): Generator<SymbolizableModule> {
  for (const path of paths) {
    const module = attempt(() => new SymbolizableModule(path, files));
    if (!(module instanceof InputError)) yield module;
  }
}
