import { attempt, InputError } from '../../../engine/bytes';
import { FunctionKeys, NO_ROW, wordsOf } from '../../../engine/formats/instrprof/function-keys';
import { type FunctionRecord, type RecordSet, splitFileName } from '../../../engine/formats/instrprof/record';
import type { Declaration } from '../../../engine/symbolize/debug-info';
import { SymbolizableModule } from '../../../engine/symbolize/module';
import { disk } from '../../../host/disk';
import type { Effect, Fact } from '../../../protocol/editors';
import type { CoverageBinary } from '../../../workspace/binaries/catalog-file';
import type { EditorContext } from '../views/model';
import { sourceEffect } from '../views/source';
import { counted } from '../views/wording';

const NO_BINARY = 'No binary in the workspace has its build ID, or a coverage mapping of its functions.';
const NO_LINE = 'The binary has no line for this function: it was built without -g, or inlined everywhere.';
/** Below this share of the profile's functions, a binary only has some inline functions in common with it. */
const MIN_SHARED_FUNCTIONS = 0.5;

/** Finds the workspace's binaries that a profile came from, and through them its functions' sources. */
export class ProfileBinaries {
  constructor(
    private readonly context: EditorContext,
    private readonly profile: RecordSet,
  ) {}

  async facts(): Promise<Fact[]> {
    const withId = await this.withBuildId();
    if (withId.length > 0)
      return withId.map((value) => ({ name: 'Binary', value, note: 'has the same build ID', code: true }));
    const { records } = this.profile;
    const keys = keysOf(records);
    const similar = (await this.mapped()).flatMap(({ path, mapping }) => {
      const shared = records.filter((_, row) => mapping.keys.find(keys, row) !== NO_ROW).length;
      const note = `has ${counted(shared, 'function')} of the profile's ${records.length}`;
      return shared > 0 && shared >= records.length * MIN_SHARED_FUNCTIONS
        ? { name: 'Binary', value: path, note, code: true }
        : [];
    });
    return similar.length > 0 ? similar : [{ name: 'Binary', value: 'not found', note: NO_BINARY }];
  }

  async source(record: FunctionRecord): Promise<Effect> {
    const keys = keysOf([record]);
    for (const { mapping } of await this.mapped()) {
      const row = mapping.keys.find(keys, 0);
      const [region] = row === NO_ROW ? [] : mapping.regions(row).regions;
      if (region)
        return sourceEffect(this.context, { file: mapping.viewPaths(row)[region.view], line: region.startLine });
    }
    const files = await this.withBuildId();
    for (const file of files) {
      const place = attempt(() => definitionIn(new SymbolizableModule(file, disk), record));
      if (place && !(place instanceof InputError)) return sourceEffect(this.context, place);
    }
    return sourceEffect(this.context, undefined, files.length === 0 ? NO_BINARY : NO_LINE);
  }

  private async withBuildId(): Promise<string[]> {
    const { symbols } = await this.context.session.workspace();
    return (await Promise.all(this.profile.buildIds.map((id) => symbols.filesWithId(id)))).flat();
  }

  private async mapped(): Promise<CoverageBinary[]> {
    const { catalog } = await this.context.session.workspace();
    return (await catalog.artifacts()).flatMap(({ binaries }) => binaries);
  }
}

function keysOf(records: readonly FunctionRecord[]): FunctionKeys {
  const keys = new FunctionKeys(records.length);
  for (const { nameHash, hash } of records) keys.add(...wordsOf(nameHash), ...wordsOf(hash));
  return keys;
}

function definitionIn(module: SymbolizableModule, { name }: FunctionRecord): Declaration | undefined {
  const { file = '', symbol } = splitFileName(name);
  const sameName = module.symbolsNamed(symbol);
  const found = sameName.find((candidate) => candidate.file && file.endsWith(candidate.file)) ?? sameName.at(0);
  const frame = found && module.debugFrames(found.address).at(-1);
  return frame?.line ? frame : undefined;
}
