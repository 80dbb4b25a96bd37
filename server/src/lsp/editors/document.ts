import { basename } from 'node:path';
import { InputError } from '../../engine/bytes';
import type { Effect, Notice, Page, EditorTarget, ViewName, WholeView } from '../../protocol/editors';
import type { Session } from '../session';
import { EDITORS } from './editors';
import { unsupportedFileNotice } from './unsupported-files';
import type { EditorModel, TreemapModel } from './views/model';
import { LruCache } from '../../engine/collections/lru-cache';
import { RequestFailure } from '../request-failure';
import { TableRows } from './tables/table-rows';
import { resolveTarget } from './target';

type BuiltView = WholeView | TableRows | TreemapModel;

interface Opened {
  readonly page: Page | Notice;
  readonly model?: EditorModel;
}

const MAX_VIEWS = 24;

/** One version of a file, as an editor shows it. */
export class OpenDocument {
  private readonly opened: Promise<Opened>;
  private readonly views = new LruCache<string, Promise<BuiltView>>(MAX_VIEWS);

  constructor(
    readonly target: EditorTarget,
    readonly version: string | undefined,
    session: Session,
  ) {
    this.opened = open(target, session).catch((error: unknown) => {
      if (!(error instanceof InputError)) throw error;
      return { page: { kind: 'notice', message: 'This file cannot be read.', detail: error.message, isText: false } };
    });
  }

  async page(): Promise<Page | Notice> {
    return (await this.opened).page;
  }

  view(view: ViewName): Promise<BuiltView> {
    const key = JSON.stringify([view.name, view.argument, view.options ?? {}]);
    return this.views.getOrCreate(key, () => this.build(view));
  }

  async act(action: string): Promise<Effect | undefined> {
    return (await this.opened).model?.actions?.find(({ id }) => id === action)?.run();
  }

  private async build({ name, argument = '', options = {} }: ViewName): Promise<BuiltView> {
    const { model } = await this.opened;
    if (!model || !Object.hasOwn(model.views, name)) throw new RequestFailure('The file no longer has this part.');
    const view = await model.views[name](options, argument);
    return view.kind === 'table' ? new TableRows(view) : view;
  }
}

async function open(asked: EditorTarget, session: Session): Promise<Opened> {
  const { source, target, controls } = resolveTarget(asked);
  const editor = EDITORS.find((candidate) => candidate.recognises(source));
  if (!editor) return { page: unsupportedFileNotice(source) };
  const model = await editor.open({ source, target, session });
  const members = (target.inside ?? []).map((step) => ('member' in step ? `(${step.member})` : ''));
  const page: Page = {
    kind: 'page',
    editor: editor.id,
    title: basename(target.file) + members.join(''),
    summary: model.summary,
    controls: [...controls, ...(model.controls ?? [])],
    actions: (model.actions ?? []).map(({ run: _run, ...action }) => action),
    problems: model.problems ?? [],
    tabs: model.tabs,
  };
  return { page, model };
}
