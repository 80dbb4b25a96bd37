import type { CodeAction, Position } from 'vscode-languageserver';
import { InputError } from '../../engine/bytes';
import {
  type BinaryOptions,
  binaryOptionsRequest,
  type BinaryChoice,
  chooseBinaryRequest,
} from '../../protocol/traces';
import type { Build } from '../../engine/process/builds';
import { choiceKey, isChoice } from '../../workspace/symbols/choices';
import { fileNameOf } from '../../engine/paths/path-names';
import type { Session } from '../session';
import type { LogResolver, FrameQuery } from './resolver';
import type { Log, Logs } from './logs';
import { shownPath } from './wording';

/** Asks through `window/showMessageRequest`, for a client that knows only standard LSP. */
export const PICK_BINARY_COMMAND = 'binlens.pickBinary';

const MAX_OPTIONS = 2000;
const MAX_BUTTONS = 12;
const MAX_LINES_SEARCHED = 2000;
const CONTENTS = ['no symbols', 'symbols only', 'line information'];

/** Lets the user say which binary a frame ran in. */
export class BinaryChooser {
  constructor(
    private readonly session: Session,
    private readonly resolver: LogResolver,
    private readonly logs: Logs,
    private readonly onChosen: () => void,
  ) {
    session.handle(binaryOptionsRequest, ({ uri, position }) => this.optionsAt(uri, position));
    session.handle(chooseBinaryRequest, ({ key, choice }) => this.choose(key, choice));
    session.connection.onExecuteCommand(({ arguments: [uri, position] = [] }) =>
      this.ask(uri as string, position as Position),
    );
  }

  async actionsAt(log: Log, position: Position): Promise<CodeAction[]> {
    const found = await this.resolver.at(log, position);
    if (!found || found.frame.location.origin === 'source') return [];
    const title = 'Choose binary…';
    return [{ title, command: { title, command: PICK_BINARY_COMMAND, arguments: [log.document.uri, position] } }];
  }

  private async optionsAt(uri: string, position: Position): Promise<BinaryOptions | null> {
    const log = this.logs.get(uri);
    const subject = log && (await this.queryNear(log, position));
    if (!subject) return null;
    const { frame, symbols, context } = subject;
    const builds = await symbols.candidatesFor(frame, context);
    return {
      key: choiceKey(frame.module),
      subject: frame.module?.path === undefined ? 'addresses that name no module' : fileNameOf(frame.module.path),
      takesBase: frame.location.origin === 'runtime',
      current: context.choices.get(frame.module),
      options: builds.slice(0, MAX_OPTIONS).map((build) => ({
        choice: { path: build.best.path, architecture: build.best.architecture },
        detail: describe(build, frame.module?.buildId),
        isFixed: build.layout.object.loading === 'fixed',
      })),
    };
  }

  /** What is at the position, or else the first frame from its line on. */
  private async queryNear(log: Log, position: Position): Promise<FrameQuery | undefined> {
    const needsBinary = ({ location }: FrameQuery['frame']): boolean => location.origin !== 'source';
    const here = (await this.resolver.at(log, position)) ?? (await this.resolver.queriesAt(log, position)).at(0);
    if (here && needsBinary(here.frame)) return here;
    for (let line = position.line; line < position.line + MAX_LINES_SEARCHED; line++) {
      const frame = log.framesAt(line).find(needsBinary);
      if (frame) return (await this.resolver.queriesAt(log, { line, character: frame.start })).at(0);
    }
    return undefined;
  }

  private async choose(key: string, choice: BinaryChoice | undefined): Promise<null> {
    const { symbols, choices } = await this.resolver.workspace();
    if (choice && !isChoice(choice))
      throw new InputError({ file: String(choice.path) }, 'its load address is not of the form 0x…');
    if (choice) symbols.checkBinary(choice.path);
    try {
      choices.set(key, choice);
    } finally {
      this.onChosen();
    }
    return null;
  }

  private async ask(uri: string, position: Position): Promise<null> {
    const found = await this.optionsAt(uri, position);
    const { scope } = await this.resolver.workspace();
    const buttons = (found?.options ?? []).slice(0, MAX_BUTTONS).map(({ choice, detail }) => ({
      title: `${shownPath(choice.path, scope)} (${detail})`,
      choice,
    }));
    const question = buttons.length > 0 ? `Binary for ${found!.subject}` : 'No binary was found to choose from.';
    const answer = await this.session.connection.window.showInformationMessage(
      question,
      ...buttons.map(({ title }) => ({ title })),
    );
    const picked = buttons.find(({ title }) => title === answer?.title);
    return picked ? this.choose(found!.key, picked.choice) : null;
  }
}

function describe({ best }: Build, wantedId: string | undefined): string {
  const id = wantedId === undefined ? [] : [best.buildId === wantedId ? 'same build ID' : 'another build ID'];
  return [best.architecture ?? best.object.architecture, CONTENTS[best.debugLevel], ...id].join(', ');
}
