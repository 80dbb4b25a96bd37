// Builds a profiled program from coverage, with loops from the source and counters, and work from the machine code.
import { attempt, InputError } from '../../bytes';
import { type CountedFunction, countFunction, viewPath } from '../../coverage/counting/counted-function';
import type { CoverageMapping } from '../../formats/covmap/mapping';
import { profileOf, type ProfileSum } from '../../profiles/profile-sum';
import type { SymbolizableModule } from '../../symbolize/module';
import type { ProfiledProgram, WorkUnit } from '../program';
import { type BuiltText, SourceLoops } from '../source-loops';
import { FlowDecoder } from './decoder';
import { MachineCode } from './machine-code';
import { placeInstructions } from './placement';
import { ExecutedFunction } from './executed-function';

/** Builds the program of a binary that has source-based coverage. */
export async function programOfBinary(
  module: SymbolizableModule,
  mapping: CoverageMapping,
  sums: readonly ProfileSum[],
  textOf: BuiltText,
): Promise<ProfiledProgram> {
  const notes: string[] = [];
  // Other threads compile the decoder while this one counts regions.
  const [decoder, functions] = await Promise.all([
    decoderOf(module),
    sourceFunctions(functionsThatRan(mapping, sums, notes), textOf, notes),
  ]);
  const code = typeof decoder === 'string' ? decoder : machineCodeOf(module, decoder, functions);
  module.checkMemory();
  if (typeof code === 'string') {
    notes.push(`Work is ranked by executed regions, and calls are not followed. ${code}.`);
    return programOfRegions(functions, 'regions', notes);
  }
  placeInstructions(code);
  return { unit: 'machine instructions', isExact: false, functions: functions.map(({ profiled }) => profiled), notes };
}

/** Builds a program from gcov or lcov data, which has a count for each line. */
export async function programOfLines(counted: readonly CountedFunction[], textOf: BuiltText): Promise<ProfiledProgram> {
  const notes = ['Line coverage gives executed lines: loop counts are estimated, and calls are not followed.'];
  const ran = counted.filter(({ kind, counts }) => kind === 'lines' && counts.some((count) => count > 0));
  return programOfRegions(await sourceFunctions(ran, textOf, notes), 'lines', notes);
}

function programOfRegions(functions: readonly ExecutedFunction[], unit: WorkUnit, notes: string[]): ProfiledProgram {
  for (const each of functions) each.addRegionsAsWork();
  return { unit, isExact: true, functions: functions.map(({ profiled }) => profiled), notes };
}

function functionsThatRan(mapping: CoverageMapping, sums: readonly ProfileSum[], notes: string[]): CountedFunction[] {
  const functions: CountedFunction[] = [];
  let damage: InputError | undefined;
  for (let row = 0; row < mapping.keys.count; row++) {
    const profile = profileOf(sums, mapping.keys, row);
    if (!profile?.counters.some((count) => count > 0)) continue;
    const counted = attempt(() => countFunction(mapping, row, profile));
    if (counted instanceof InputError) damage ??= counted;
    else if (counted) functions.push(counted);
  }
  if (damage) notes.push(`${damage.message}. That part is left out.`);
  return functions;
}

async function sourceFunctions(
  counted: readonly CountedFunction[],
  textOf: BuiltText,
  notes: string[],
): Promise<ExecutedFunction[]> {
  const reliable = counted.filter(({ clamped }) => clamped.length === 0);
  const unreliable = counted.length - reliable.length;
  if (unreliable > 0) {
    notes.push(
      `${unreliable} ${unreliable === 1 ? 'function is' : 'functions are'} left out, since counts came out negative. ` +
        'If threads race to update counters, build with -fprofile-update=atomic.',
    );
  }
  const sources = await SourceLoops.open(new Set(reliable.map((each) => viewPath(each, each.mainView))), textOf);
  return reliable.map((each) => new ExecutedFunction(each, sources));
}

/** Returns a decoder, or the reason why instructions cannot be counted. */
async function decoderOf(module: SymbolizableModule): Promise<FlowDecoder | string> {
  if (module.object.kind === 'relocatable') return `${module.path} is not linked`;
  if (!module.debugInfo) return module.notes.at(-1)!.message;
  const decoder = await FlowDecoder.open(module.architecture, module.path);
  return decoder ?? `Instructions are not counted for ${module.architecture}`;
}

/** Returns the machine code, or the reason why it cannot be used. */
function machineCodeOf(
  module: SymbolizableModule,
  decoder: FlowDecoder,
  functions: readonly ExecutedFunction[],
): MachineCode | string {
  const code = new MachineCode(module, decoder, functions);
  // Rust's standard library brings debug info into a program that was built without.
  const hasLines = [...code.symbols.values()].some(
    ({ address }) => module.lineRows({ start: address, end: address + 1n }).length > 0,
  );
  return hasLines ? code : `The functions of ${module.path} have no symbols or no debug info: build it with -g`;
}
