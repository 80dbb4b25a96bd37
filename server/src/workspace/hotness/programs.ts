// Reads each kind of profiled program. The command and the editor's worker both call it.
import { type ByteString, InputError } from '../../engine/bytes';
import { readCoverageMapping } from '../../engine/coverage/counting/binary';
import { lineReportSource } from '../../engine/coverage/counting/line-functions';
import type { MappedFile } from '../../engine/formats/covmap/mapping';
import type { LineCoverageSource } from '../../engine/formats/file-lines';
import { type FunctionTable, type InstrProfile, Variant } from '../../engine/formats/instrprof/profile';
import type { IrCode } from '../../engine/formats/ir-code';
import { programOfCounters } from '../../engine/hotness/function-profile';
import { programOfIr } from '../../engine/hotness/ir/program';
import { programOfBinary, programOfLines } from '../../engine/hotness/native/program';
import type { ProfiledProgram } from '../../engine/hotness/program';
import type { SampledBinary } from '../../engine/hotness/sample-profile';
import { addToSums, type ProfileSum } from '../../engine/profiles/profile-sum';
import type { SymbolizableModule } from '../../engine/symbolize/module';
import { disk } from '../../host/disk';
import type { CompilerOutput } from '../sources/freshness';
import type { ProgramSources } from './program-sources';

/** For a binary built for coverage or with `-fprofile-generate`, and the profiles that are paired with it. */
export async function programOfProfiles(
  module: SymbolizableModule,
  profiles: readonly InstrProfile[],
  sources: ProgramSources,
  mapping = readCoverageMapping(module.object),
): Promise<ProfiledProgram> {
  const single = profiles.find(({ variant }) => variant & Variant.SingleByteCounters);
  if (single) throw new InputError({ file: single.file }, 'its counters only say whether code ran, not how often');
  const tables = new Map<FunctionTable, ProfileSum>();
  for (const profile of profiles) addToSums(tables, profile);
  const sums = [...tables.values()];
  if (!mapping) return withSources(programOfCounters(module, sums), module, sources);
  sources.locate(new Map([[outputOf(module), [...mapping.files.values()]]]));
  return programOfBinary(module, mapping, sums, sources.decodedText);
}

export function programOfSamples(binary: SampledBinary, sources: ProgramSources): ProfiledProgram {
  return withSources(binary.program(), binary.module, sources);
}

export function programOfIrFile(path: string, code: IrCode, sources: ProgramSources): Promise<ProfiledProgram> {
  return programOfIr(code, (files) => {
    const output = { ...outputAt(path), md5Of: (recorded: ByteString) => files.get(recorded)?.md5 };
    const recorded = [...files].map(([path, { directory }]) => ({ path, compilationFolder: directory || undefined }));
    sources.locate(new Map([[output, recorded]]));
    return sources.decodedText;
  });
}

/** Each unit of line coverage comes with the file whose time says when its sources were built. */
export function programOfLineData(
  units: readonly (readonly [path: string, unit: LineCoverageSource])[],
  sources: ProgramSources,
): Promise<ProfiledProgram> {
  const filesOf = (unit: LineCoverageSource): MappedFile[] =>
    unit.sourcePaths().map((path) => ({ path, compilationFolder: unit.compilationFolder }));
  sources.locate(new Map(units.map(([path, unit]) => [outputAt(path), filesOf(unit)])));
  const report = lineReportSource(units.map(([, unit]) => unit));
  return programOfLines(
    report.files().flatMap((file) => report.functionsTouching(file)),
    sources.decodedText,
  );
}

/** For a program whose places come from debug info. */
function withSources(program: ProfiledProgram, module: SymbolizableModule, sources: ProgramSources): ProfiledProgram {
  module.checkMemory();
  const paths = new Set(program.functions.flatMap(({ place }) => place?.file ?? []));
  sources.locate(new Map([[outputOf(module), [...paths].map((path) => ({ path, compilationFolder: undefined }))]]));
  return program;
}

function outputOf({ path, object }: SymbolizableModule): CompilerOutput {
  return { ...outputAt(path), object };
}

function outputAt(path: string): CompilerOutput {
  const status = disk.stat(path);
  if (!status) throw new InputError({ file: path }, 'the file changed while it was being read');
  return { path, status };
}
