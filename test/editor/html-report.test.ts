import assert from 'node:assert/strict';
import path from 'node:path';
import { pathToFileURL } from 'node:url';
import { binlens, ROOT } from '../support/commands';
import { built, coverageSources } from '../support/coverage';
import { LLVM, needs } from '../support/requirements';
import { launchBrowser } from '../support/vscode/launch';

const NAME = '<img src=x> #1.cpp';
const MARKUP = 'const char *page() { return "</td><script>document.title = 1</script>&amp;"; }';

describe('the HTML report', () => {
  needs(...LLVM, 'chromium');
  let browser, page, index;

  before(async () => {
    const cwd = built(
      { ...coverageSources(), [NAME]: `${MARKUP}\n` },
      '$CXX -fcoverage-mcdc *.cpp -o app; run 1.profraw ./app',
    );
    const flags =
      '-format=html -o report -show-branches=count -show-mcdc -show-expansions -show-line-counts-or-regions -tab-size=4';
    const more = ['-project-title=<b>Demo</b>', '-coverage-watermark=90,60', '-show-directory-coverage'];
    assert.equal(binlens('cov', ['show', 'app', '1.profraw', ...flags.split(' '), ...more], { cwd }).stderr, '');
    index = pathToFileURL(`${cwd}/report/index.html`).href;
    browser = await launchBrowser();
    page = await browser.newPage();
  });
  beforeEach(() => page.goto(index));
  after(() => browser?.close());

  it('sorts its index by a column, either way', async () => {
    const percentages = async () => (await page.locator('tbody td:nth-child(2) span').allInnerTexts()).map(parseFloat);
    await page.getByRole('button', { name: 'Lines' }).click();
    const ascending = await percentages();
    assert.deepEqual([ascending.length, ascending[0]], [4, 0]);
    assert.deepEqual(
      ascending,
      ascending.toSorted((a, b) => a - b),
    );
    await page.screenshot({ path: path.join(ROOT, 'test-output/html-index.png') });
    await page.getByRole('button', { name: 'Lines' }).click();
    assert.deepEqual(await percentages(), ascending.toReversed());
  });

  it('keeps markup in sources, names and titles as text', async () => {
    assert.equal(await page.locator('h1').innerText(), '<b>Demo</b>');
    await page.getByRole('link', { name: NAME }).click();
    assert.equal(await page.locator('#L1 td:nth-child(3)').innerText(), MARKUP);
    assert.deepEqual([await page.locator('img, b').count(), await page.locator('script').count()], [0, 1]);
  });

  it('marks what never ran, and goes to it by keyboard', async () => {
    await page.getByRole('link', { name: 'classify.cpp' }).click();
    await page.waitForURL(/classify/);
    await page.keyboard.press('n');
    assert.equal(await page.locator('tr:target mark').innerText(), 'goto out');
    await page.getByRole('link', { name: 'All files' }).click();
    await page.getByRole('link', { name: 'main.cpp' }).click();
    await page.getByText('Expansion of IN_RANGE').click();
    await page.getByText('#define IN_RANGE').waitFor();
    await page.screenshot({ path: path.join(ROOT, 'test-output/html-source.png') });
  });
});
