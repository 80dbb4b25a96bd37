import { MachOFile } from '../../engine/formats/macho/file';
import type { ObjectFile } from '../../engine/formats/object-file';
import { defineTool, runCommand } from '../core';
import { type ObjectOrigin, visitObjects } from '../core/object-inputs';
import { BerkeleyTable } from './berkeley';
import { darwinTable } from './darwin';
import { darwinHeading, machOName, plainName, sysvHeading } from './labels';
import { settingsOf, SIZE } from './options';
import { sysvTable } from './sysv';

export const main = defineTool((context) =>
  runCommand(context, SIZE, (options) => {
    const { out } = context;
    const settings = settingsOf(options);
    const berkeley = new BerkeleyTable(out, settings);
    const object = (file: ObjectFile, origin: ObjectOrigin): void => {
      // An import library's short members have no sections.
      if (file.kind === 'import') return;
      if (settings.format === 'sysv') {
        const table = sysvTable(file, settings);
        out.text(sysvHeading(origin)).print(table);
      } else if (settings.format === 'darwin' && file instanceof MachOFile) {
        const table = darwinTable(file, settings);
        out.text(darwinHeading(origin, settings)).print(table);
      } else {
        berkeley.addRow(file, file.format === 'macho' ? machOName(origin, settings) : plainName(origin));
      }
    };
    const status = visitObjects(context, options.positionals, {
      archs: options.values('arch'),
      readsBitcode: false,
      object,
    });
    if (settings.totals && settings.format === 'berkeley') berkeley.printTotals();
    return status;
  }),
);
