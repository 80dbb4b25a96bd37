import { attempt, InputError } from '../../engine/bytes/error';
import { Module } from '../../engine/symbolize/module';
import { disk } from '../../host/disk';

/** Opens those of the files that are programs or shared libraries, one at a time. */
export function* linkedAmong(paths: readonly string[]): Generator<Module> {
  for (const path of paths) {
    const module = attempt(() => new Module(path, disk));
    if (!(module instanceof InputError) && module.object.kind !== 'relocatable') yield module;
  }
}
