// The page's messages to the extension, and the state that it keeps across a reload.
import type { ControlValues } from '../../server/src/protocol/editors';
import type { FromPage, PageRequests, ToPage } from '../../server/src/protocol/webview';

declare function acquireVsCodeApi(): {
  postMessage(message: FromPage): void;
  getState(): Record<string, unknown> | undefined;
  setState(state: Record<string, unknown>): void;
};

const vscode = acquireVsCodeApi();
const state = vscode.getState() ?? {};
const waiting = new Map<number, { resolve(result: unknown): void; reject(error: Error): void }>();
let lastId = 0;

/** Emits `changed` when everything shown must be loaded again, and `failed` with an action's error. */
export const events = new EventTarget();

/** A request that is aborted never settles, so a late answer cannot overwrite a newer one. */
export function ask<Name extends keyof PageRequests>(
  name: Name,
  params: PageRequests[Name][0],
  signal?: AbortSignal,
): Promise<PageRequests[Name][1]> {
  const id = ++lastId;
  return new Promise((resolve, reject) => {
    if (signal?.aborted) return;
    const cancel = (): void => void (waiting.delete(id) && vscode.postMessage({ kind: 'cancel', id }));
    signal?.addEventListener('abort', cancel, { once: true });
    waiting.set(id, { resolve, reject });
    vscode.postMessage({ kind: 'request', id, name, params, options: loadState('options') ?? {} } as FromPage);
  });
}

export function setPageOptions(options: ControlValues, tab?: string): void {
  saveState('options', { ...loadState<ControlValues>('options'), ...options });
  events.dispatchEvent(new CustomEvent('changed', { detail: tab }));
}

export function reportFailure(error: Error): void {
  events.dispatchEvent(new CustomEvent('failed', { detail: error.message }));
}

export function loadState<Value>(key: string): Value | undefined {
  return state[key] as Value | undefined;
}

export function saveState(key: string, value: unknown): void {
  state[key] = value;
  vscode.setState(state);
}

window.addEventListener('message', ({ data }: MessageEvent<ToPage>) => {
  if (data.kind === 'changed') return void events.dispatchEvent(new CustomEvent('changed'));
  const request = waiting.get(data.id);
  waiting.delete(data.id);
  if (data.kind === 'result') request?.resolve(data.result);
  else request?.reject(new Error(data.message));
});
