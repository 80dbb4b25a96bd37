import { asByteString, attempt, type ByteString, InputError, readLines, toText } from '../../engine/bytes';
import { Archive } from '../../engine/formats/archive/archive';
import type { NewMember } from '../../engine/formats/archive/writer';
import { ArchiveDraft } from '../../engine/archives/draft';
import type { ToolContext } from '../core';
import { matchKey } from './operands';
import type { ArSettings } from './request';
import { save } from './write';

/** Runs the script on standard input. Nothing is written unless it has a SAVE and every line succeeds. */
export function runScript(context: ToolContext, settings: ArSettings): void {
  const script = new MriScript(context, settings.thin === true);
  for (const [number, line] of readLines(context.open('-')).entries()) {
    const statement = line.replace(/[;*].*/s, '').replace(/^[ \t]+|[ \t]+$/g, '');
    const [, command, argument] = /^([^ \t]*)[ \t]*(.*)$/s.exec(statement)!;
    const unquoted = asByteString(argument.replace(/^"(.*)"$/s, '$1'));
    const failure = command === '' ? undefined : attempt(() => script.run(toText(asByteString(command)), unquoted));
    if (failure) {
      const reason = failure instanceof InputError ? failure.message : failure;
      throw new InputError({ file: `script line ${number + 1}` }, reason);
    }
  }
  if (script.draft && script.saved) save(context, script.draft, script.members, '', settings);
}

class MriScript {
  draft: ArchiveDraft | undefined;
  members: NewMember[] = [];
  saved = false;

  constructor(
    private readonly context: ToolContext,
    private readonly thin: boolean,
  ) {}

  /** Returns what is wrong with the command, if anything. */
  run(word: string, argument: ByteString): string | undefined {
    const command = word.toLowerCase();
    const file = toText(argument);
    const { draft } = this;
    // The end of the input is what ends a script for LLVM, which reads on after END.
    if (command === 'end') return undefined;
    if (!/^(create|createthin|addlib|addmod|delete|save)$/.test(command)) return `unknown command: ${word}`;
    if (file === '' && command !== 'save') return `${word} needs a file's name`;
    if (command.startsWith('create')) {
      if (draft) return 'a script can create only one archive';
      this.draft = new ArchiveDraft(this.context.files, file, undefined, this.thin || command === 'createthin');
    } else if (!draft) {
      return 'no output archive has been opened';
    } else if (command === 'addlib') {
      this.addLibrary(draft, file);
    } else if (command === 'addmod') {
      this.members.push(draft.fromFile(file));
    } else if (command === 'delete') {
      const key = matchKey(argument, this.thin);
      this.members = this.members.filter(({ name }) => matchKey(name, this.thin) !== key);
    } else {
      this.saved = true;
    }
    return undefined;
  }

  private addLibrary(draft: ArchiveDraft, file: string): void {
    const { files } = this.context;
    const library = new Archive(files.open(file), files);
    if (library.damage) throw library.damage;
    for (const member of library.members) {
      const added = draft.fromArchive(library, member);
      this.members.push(...(draft.thin ? draft.flatten(added, library.pathOf(member)) : [added]));
    }
  }
}
