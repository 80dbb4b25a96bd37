import { toText } from '../../../engine/bytes';
import type { PdbFile } from '../../../engine/formats/pdb/file';
import { PdbProgram } from '../../../engine/layout/pdb-program';
import { DebugSearch } from '../../../engine/symbolize/debug-search';
import { PdbInfo } from '../../../engine/symbolize/pdb/info';
import { disk } from '../../../host/disk';
import type { Effect } from '../../../protocol/editors';
import { baseName } from '../../../engine/paths/path-names';
import type { EditorContext } from '../views/model';
import { SymbolNames } from '../views/names';
import { sourceEffect } from '../views/source';
import { findImages, type MatchedBinary } from './images';

/** The PDB that an editor shows, and what its views share. */
export class PdbDocument {
  readonly names = new SymbolNames();
  readonly program: PdbProgram;
  /** Looks up addresses, which it takes as RVAs. */
  readonly info: PdbInfo;
  /** The errors that lookups have met. */
  readonly notes = new Set<string>();
  private found: Promise<MatchedBinary[]> | undefined;

  constructor(
    readonly pdb: PdbFile,
    readonly context: EditorContext,
  ) {
    this.program = new PdbProgram(pdb);
    this.info = new PdbInfo(pdb, 0n, new DebugSearch(disk, {}, ({ message }) => this.notes.add(`${message}.`)));
  }

  /** Returns the images that match this PDB, and then the images that name it but are from another build. */
  images(): Promise<MatchedBinary[]> {
    return (this.found ??= findImages(this.pdb, this.context));
  }

  /** Returns the name of a module without its directories. */
  moduleName(index: number | undefined): string | undefined {
    const module = index === undefined ? undefined : this.pdb.modules()[index];
    return module && baseName(toText(module.name));
  }

  /** Shows the source of the function that starts at an address. */
  goToCode(rva: number | undefined): Promise<Effect> {
    const frame = rva === undefined ? undefined : this.info.frames(BigInt(rva)).at(-1);
    return sourceEffect(this.context, frame, [...this.notes][0]);
  }
}
