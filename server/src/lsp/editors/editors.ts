import { archiveEditor } from './archive/editor';
import type { Editor } from './views/model';
import { objectEditor } from './object/editor';
import { pdbEditor } from './pdb/editor';
import { profileEditor } from './profile/editor';

/** The first editor that recognises a file's content shows it, whatever the file's name. */
export const EDITORS: readonly Editor[] = [objectEditor, archiveEditor, pdbEditor, profileEditor];
