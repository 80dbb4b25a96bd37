import assert from 'node:assert/strict';
import { activationEvents, contributes } from '../../../package.json';
import { COVERAGE_FORMATS, EXTENSIONS } from '../../../server/src/engine/formats/file-names';

const extensionsOf = (...formats) => [...new Set(formats.flatMap((format) => EXTENSIONS[format]))].sort();
const KNOWN = extensionsOf(...Object.keys(EXTENSIONS));

/** The extensions in `*.a` or `*.{a,b}`. */
const inGlob = (glob) => /\*\.\{?([\w,]+)\}?$/.exec(glob)?.[1].split(',') ?? [];

function inEditor(viewType) {
  const { selector } = contributes.customEditors.find((editor) => editor.viewType === viewType);
  return selector.flatMap(({ filenamePattern }) => inGlob(filenamePattern));
}

/** The known extensions that the pattern in an Explorer menu item's `when` clause matches. */
function inMenu(id) {
  const { when } = contributes.menus['explorer/context'].find((item) => (item.command ?? item.submenu) === id);
  const [, source, flags] = /resource(?:Extname|Filename) =~ \/(.*?\$)\/(i?)/.exec(when);
  return KNOWN.filter((extension) => new RegExp(source, flags).test(`.${extension}`));
}

const OBJECTS = ['elf', 'macho', 'coff', 'wasm'];

/** Each case is a place in package.json, the extensions there, their formats, and those left out on purpose. */
const CASES = [
  // Opening any text file activates the extension too, so this event needs only the commonest names.
  ['activation', activationEvents.flatMap(inGlob), COVERAGE_FORMATS, ['proftext', 'gcno', 'info']],
  ['the object editor', inEditor('binlens.object'), [...OBJECTS, 'bitcode'], ['dwo', 'dwp']],
  ['the archive editor', inEditor('binlens.archive'), ['archive'], []],
  ['the PDB editor', inEditor('binlens.pdb'), ['pdb'], []],
  // A text profile opens as text.
  ['the profile editor', inEditor('binlens.profile'), ['instr-profile'], ['proftext']],
  ['the rewriting menu', inMenu('binlens.rewrite'), [...OBJECTS, 'archive'], ['dwp']],
  ['what Embed is not offered for', inMenu('binlens.rewrite.embed'), [...OBJECTS, 'archive'], ['dwp']],
  ['Profile Bitcode', inMenu('binlens.hot.profileBitcode'), ['bitcode', 'text-ir'], []],
  ['Merge Profiles', inMenu('binlens.profile.merge'), ['instr-profile'], []],
  ['Compare Profiles', inMenu('binlens.profile.compare'), ['instr-profile'], []],
];

describe('the file extensions in package.json', () => {
  for (const [place, listed, formats, leftOut] of CASES) {
    it(`agree with file-names.ts in ${place}`, () => {
      // Only the object editor also lists programs and shared libraries, which file-names.ts does not.
      const compared = place === 'the object editor' ? listed.filter((each) => KNOWN.includes(each)) : listed;
      assert.deepEqual([...compared, ...leftOut].sort(), extensionsOf(...formats));
    });
  }
});
