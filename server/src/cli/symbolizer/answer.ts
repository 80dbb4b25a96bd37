import { type SymbolizedFrame, type AddressTracker, UNKNOWN_FRAME } from '../../engine/symbolize/debug-info';
import type { SymbolizableModule } from '../../engine/symbolize/module';
import type { NameFormatter } from './names';
import type { SymbolizerSettings } from './options';
import type { SymbolizerPrinter } from './printer';
import type { SymbolizerRequest } from './requests';

const UNKNOWN_CHAIN = [UNKNOWN_FRAME];

/** Looks up requests in modules, and prints the answers. */
export class Answerer {
  constructor(
    private readonly settings: SymbolizerSettings,
    private readonly printer: SymbolizerPrinter,
    private readonly names: NameFormatter,
  ) {}

  /** Without a module it still prints "unknown", since the caller is waiting for an answer. */
  answer(request: SymbolizerRequest, module: SymbolizableModule | undefined): void {
    const { printer } = this;
    const { command, symbol, offset = 0n } = request;
    const named = (symbol === undefined ? undefined : module?.symbolsNamed(symbol)) ?? [];
    if (command === 'CODE' && symbol !== undefined) {
      // An offset beyond the symbol is dropped.
      const frames = named.map(({ address, size, section }) =>
        this.location(module!, offset < size ? address + offset : address, section),
      );
      const located = frames.filter((frame) => frame.file !== undefined);
      return printer.places(request, located, module);
    }
    const address =
      module &&
      (request.address === undefined
        ? named.map((each) => each.address + offset).at(0)
        : this.linkedAddress(request.address, module));
    const known = address === undefined ? undefined : module;
    if (command === 'CODE') return printer.code(request, known ? this.chain(known, address!) : UNKNOWN_CHAIN, module);
    if (command === 'FRAME') return printer.locals(request, known?.locals(address!) ?? []);
    const data = known?.data(address!);
    printer.data(request, this.names.format(data?.name, module), data);
  }

  /** Answers for the address that `tracker` was last moved to. */
  answerTracked(request: SymbolizerRequest, module: SymbolizableModule, tracker: AddressTracker): void {
    const { inlines, style, functions, module: options } = this.settings;
    const mayUseSymbol = functions === 'none' || (functions === 'linkage' && !options.preferDebugNames);
    const frames = mayUseSymbol && (inlines || style === 'GNU') ? tracker.namedFrames() : undefined;
    if (frames) this.printer.code(request, inlines ? frames : [frames[0]], module);
    else this.answer(request, module);
  }

  takesAddressesAsLinked(module: SymbolizableModule): boolean {
    return this.linkedAddress(0n, module) === 0n;
  }

  private linkedAddress(address: bigint, module: SymbolizableModule): bigint {
    const { adjustment, relative } = this.settings;
    const base = relative && module.object.platform === 'windows' ? module.object.imageBase() : 0n;
    return base === adjustment ? address : BigInt.asUintN(64, address - adjustment + base);
  }

  private chain(module: SymbolizableModule, address: bigint): readonly SymbolizedFrame[] {
    const { inlines, style, functions } = this.settings;
    if (!inlines && style !== 'GNU') return [this.location(module, address)];
    const found = functions === 'linkage' ? module.frames(address) : module.debugFrames(address);
    const frames =
      module.debugInfo?.format === 'pdb' ? found.map((frame) => withoutPdbStartAddress(frame, module)) : found;
    return frames.length === 0 ? UNKNOWN_CHAIN : inlines ? frames : [frames[0]];
  }

  private location(module: SymbolizableModule, address: bigint, section?: number): SymbolizedFrame {
    const usesSymbols = this.settings.functions === 'linkage' || module.debugInfo?.format === 'pdb';
    const frame = usesSymbols ? module.location(address, section) : module.debugFrames(address, section).at(0);
    return frame ? withoutPdbStartAddress(frame, module) : UNKNOWN_FRAME;
  }
}

/** LLVM gives no start address from a PDB. */
function withoutPdbStartAddress(frame: SymbolizedFrame, module: SymbolizableModule): SymbolizedFrame {
  return module.debugInfo?.format === 'pdb' ? { ...frame, startAddress: undefined } : frame;
}
