import { asByteString, type ByteSource, decodeText } from '../../bytes';

/** The formats that use the extension `.pdb`. binlens reads only `msf`. */
export type PdbFlavour = 'msf' | 'msf-2' | 'msfz' | 'portable' | 'protein';

export const MSF_MAGIC = asByteString('Microsoft C/C++ MSF 7.00\r\n\x1aDS\0\0\0');

/** Explains to the user why a file of another flavour cannot be read. */
export const FLAVOUR_DESCRIPTIONS: Readonly<Record<Exclude<PdbFlavour, 'msf'>, string>> = {
  'msf-2': 'it is a PDB 2.0 from Visual C++ 6 or earlier, which binlens does not read',
  msfz: 'it is a compressed PDB (MSFZ), which must be expanded first',
  portable: 'it is a .NET portable PDB, which describes managed code, not a native program',
  protein: 'it is a Protein Data Bank structure, which is a text file and holds no debug information',
};

const HEAD_SIZE = 1024;
const PROTEIN_RECORD = /^(HEADER|TITLE |COMPND|REMARK|CRYST1|MODEL |ATOM {2}|HETATM|SEQRES|AUTHOR|EXPDTA)[ \d]/m;

export function pdbFlavour(source: ByteSource): PdbFlavour | undefined {
  const head = source.head(HEAD_SIZE);
  const start = head.toString('latin1');
  if (start.startsWith(MSF_MAGIC)) return 'msf';
  if (start.startsWith('Microsoft C/C++ program database 2.00')) return 'msf-2';
  if (start.startsWith('Microsoft MSFZ Container')) return 'msfz';
  if (start.startsWith('BSJB')) return 'portable';
  return PROTEIN_RECORD.test(decodeText(head)) ? 'protein' : undefined;
}
