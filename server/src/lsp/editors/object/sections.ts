import { toText } from '../../../engine/bytes';
import { largestOf } from '../../../engine/formats/count';
import type { ObjectFile, Permissions, Section, Segment } from '../../../engine/formats/object-file';
import type { ControlValues, EditorTarget } from '../../../protocol/editors';
import { orBlank } from '../tables/cells';
import { editRowsActions } from './row-action';
import { dropDown } from '../views/controls';
import { hexView } from '../views/hex';
import { type TableModel, tableOf } from '../views/model';
import { RequestFailure } from '../../request-failure';
import { addressColumn, sectionLabel } from './document';

const WHOLE_FILE = 'file';
/** An object with a section for each function has too many for a list. The Sections tab reaches them all. */
const MAX_CHOICES = 500;

export function sectionsTable(file: ObjectFile, target: EditorTarget): TableModel {
  const sections = file.sections().slice(file.firstIndex);
  const isCut = ({ fileOffset, fileSize }: Section): boolean =>
    fileSize > 0 && fileOffset + fileSize > file.source.size;
  const cut = sections.filter(isCut);
  const peak = Number(largestOf(sections.map(({ size }) => size)));
  return tableOf(sections, {
    noun: 'section',
    problems: cut.length > 0 ? [`The file ends before these do: ${cut.slice(0, 10).map(sectionLabel).join(', ')}`] : [],
    columns: [
      { title: '#', type: 'number', value: ({ index }) => index + 1 - file.firstIndex },
      { title: 'Name', type: 'code', grows: true, value: sectionLabel },
      { title: 'Size', type: 'number', value: ({ size }) => size, peak },
      { title: 'Kind', type: 'text', value: ({ kind, compressed }) => (compressed ? `${kind}, compressed` : kind) },
      { title: 'Type', type: 'code', value: ({ type }) => type },
      { title: 'Access', type: 'code', value: (section) => (section.allocated ? access(section) : '') },
      addressColumn('Address', ({ allocated, address }) => (allocated ? address : undefined)),
      addressColumn('File offset', ({ fileSize, fileOffset }) => (fileSize > 0 ? fileOffset : undefined)),
      { title: 'Align', type: 'number', value: ({ alignment }) => alignment },
    ],
    actions: editRowsActions(file, target, 'section', sectionLabel),
    tone: (section) => (isCut(section) ? 'error' : undefined),
    detail: (section) => ({
      title: sectionLabel(section),
      tabs: [
        { label: 'Bytes', view: { name: 'sectionBytes', argument: String(section.index) } },
        { label: 'Symbols', view: { name: 'symbols', argument: String(section.index) } },
      ],
    }),
  });
}

export function segmentsTable(file: ObjectFile): TableModel {
  const segments = file.segments();
  const sections = orBlank(() => file.sections().filter(({ allocated, size }) => allocated && size > 0n)) ?? [];
  return tableOf(segments, {
    noun: 'segment',
    columns: [
      { title: 'Name', type: 'code', value: ({ name }) => toText(name) },
      { title: 'Access', type: 'code', value: access },
      addressColumn('Address', ({ address }) => address),
      ...(segments.some(({ address, loadAddress }) => address !== loadAddress)
        ? [addressColumn<Segment>('Load address', ({ loadAddress }) => loadAddress)]
        : []),
      { title: 'In memory', type: 'number', value: ({ memorySize }) => memorySize },
      addressColumn('File offset', ({ fileOffset }) => fileOffset),
      { title: 'In file', type: 'number', value: ({ fileSize }) => fileSize },
      {
        title: 'Sections',
        type: 'code',
        grows: true,
        value: ({ address, memorySize }) =>
          sections
            .filter((section) => section.address >= address && section.address + section.size <= address + memorySize)
            .map(({ name }) => toText(name))
            .join(' '),
      },
    ],
    tone: ({ loaded }) => (loaded ? undefined : 'muted'),
  });
}

export function sectionBytes(file: ObjectFile, index: number): TableModel {
  const section = file.sections()[index];
  if (!section) throw new RequestFailure('The file no longer has this section.');
  const contents = file.contents(section);
  return section.allocated ? hexView(contents, section.address, 'Address') : hexView(contents);
}

export function hexTab(file: ObjectFile, options: ControlValues): TableModel {
  const sections = orBlank(() => file.sections().filter(({ fileSize }) => fileSize > 0)) ?? [];
  const choices = sections
    .slice(0, MAX_CHOICES)
    .map((section) => [String(section.index), sectionLabel(section)] as const);
  const control = dropDown(options, 'section', 'Show', [[WHOLE_FILE, 'the whole file'], ...choices]);
  const table = control.value === WHOLE_FILE ? hexView(file.source) : sectionBytes(file, Number(control.value));
  return { ...table, controls: [control] };
}

function access({ readable, writable, executable }: Permissions): string {
  return (readable ? 'r' : '-') + (writable ? 'w' : '-') + (executable ? 'x' : '-');
}
