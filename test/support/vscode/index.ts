import { needs } from '../requirements';
import { EditorWindow } from './window';

export { becomes, eventually } from '../wait';

const shared = new EditorWindow();
let starting;
let closingIsArranged = false;

/** Call it first in a `describe`. All files share one window, which is reset after each test. */
export function sharedWindow() {
  needs('chromium');
  before(function () {
    if (!closingIsArranged) rootOf(this.test.parent).afterAll(() => shared.close?.());
    closingIsArranged = true;
    return (starting ??= shared.start());
  });
  afterEach(async function () {
    await photographFailure(shared, this.currentTest);
    await shared.reset();
  });
  return shared;
}

/**
 * A window for one `describe` alone, started with the options that `optionsOf` returns. It costs a start of VS Code,
 * so keep it for what needs a fresh or untrusted window.
 */
export function ownWindow(optionsOf) {
  const window = new EditorWindow();
  needs('chromium');
  before(() => window.start(optionsOf()));
  afterEach(function () {
    return photographFailure(window, this.currentTest);
  });
  after(() => window.close?.());
  return window;
}

async function photographFailure(window, test) {
  if (test.state === 'failed') console.log(`\nScreenshot: ${await window.screenshot(`failed-${test.fullTitle()}`)}`);
}

function rootOf(suite) {
  return suite.parent ? rootOf(suite.parent) : suite;
}
