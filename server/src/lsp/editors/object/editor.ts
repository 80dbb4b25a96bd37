import { attempt, InputError } from '../../../engine/bytes';
import { openTypes } from '../../../engine/layout/open';
import { objectFormatOf, openObject } from '../../../engine/formats/registry';
import { COMPARE_COMMAND, type Tab } from '../../../protocol/editors';
import type { Editor } from '../views/model';
import { typeViews } from '../types/views';
import { roundedSize } from '../views/wording';
import { compareTable } from './compare';
import { disassembly } from './disassembly';
import { linkageTable, relocationsTable } from './linkage';
import { debugInfo, kindLabel, overview } from './overview';
import { hexTab, sectionBytes, sectionsTable, segmentsTable } from './sections';
import { sizeTreemap } from './size';
import { ObjectDocument } from './document';
import { symbolBytes, symbolFacts, symbolsTable } from './symbols';

export const objectEditor: Editor = {
  id: 'object',
  recognises: (source) => ![undefined, 'archive', 'universal'].includes(objectFormatOf(source)),
  open(context) {
    const file = openObject(context.source);
    const document = new ObjectDocument(file, context);
    const kind = attempt(() => kindLabel(file));
    const { firmware } = document;
    const sizes = firmware
      ? [`${roundedSize(firmware.flash)} of flash`, `${roundedSize(firmware.ram)} of RAM`]
      : [roundedSize(file.source.size)];
    const baseline = context.target.options?.baseline;
    return {
      summary: [file.formatName, ...(kind instanceof InputError ? [] : [kind]), ...sizes],
      tabs: [
        ...tabsOf(document),
        ...(typeof baseline === 'string' ? [{ label: 'Compare', view: { name: 'compare', argument: baseline } }] : []),
      ],
      actions: [
        {
          id: 'compare',
          label: 'Compare with…',
          icon: 'git-compare',
          run: () => ({ kind: 'command', command: COMPARE_COMMAND, arguments: [context.target.file] }),
        },
      ],
      views: {
        overview: () => overview(file),
        sections: () => sectionsTable(file, context.target),
        sectionBytes: (_, index) => sectionBytes(file, Number(index)),
        segments: () => segmentsTable(file),
        symbols: (options, section) => symbolsTable(document, options, section),
        symbolFacts: (_, symbol) => symbolFacts(document, symbol),
        symbolBytes: (_, symbol) => symbolBytes(document, symbol),
        relocations: (options) => relocationsTable(document, options),
        imports: (options) => linkageTable(document, options, 'import'),
        exports: (options) => linkageTable(document, options, 'export'),
        disassembly: (options, symbol) => disassembly(document, options, symbol),
        size: (options) => sizeTreemap(document, options),
        compare: (options, other) => compareTable(document, options, other),
        ...typeViews(context, (search) => openTypes(file, search)),
        hex: (options) => hexTab(file, options),
      },
    };
  },
};

/** A part that cannot be read keeps its tab, which then says why. */
function tabsOf({ file, firmware }: ObjectDocument): Tab[] {
  const has = (test: () => boolean): boolean => attempt(test) !== false;
  const hasSections = has(() => file.sections().length > 0);
  const hasSegments = has(() => file.segments().length > 0);
  const isLoaded =
    file.format === 'wasm' || (!firmware && has(() => file.kind === 'executable' || file.kind === 'library'));
  const shown = {
    Overview: true,
    Sections: hasSections,
    Segments: hasSegments,
    Symbols: true,
    Relocations: hasSections || hasSegments,
    Imports: isLoaded || file.kind === 'import',
    Exports: isLoaded,
    Types: has(() => debugInfo(file)?.value !== 'none' && hasSections),
    Size: hasSections,
    Hex: true,
  };
  return Object.entries(shown).flatMap(([label, is]) => (is ? { label, view: { name: label.toLowerCase() } } : []));
}
