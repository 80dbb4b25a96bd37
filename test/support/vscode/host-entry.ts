// What VS Code loads as `extensionTestsPath`: runs the bundled host tests with mocha, and writes down their results.
import fs from 'node:fs';

export async function run() {
  const { mochaUrl, files, timeout, resultsFile } = JSON.parse(process.env.BINLENS_HOST_SUITE);
  const results = [];
  try {
    const { default: Mocha } = await import(mochaUrl);
    const mocha = new Mocha({ timeout, reporter: 'base', forbidOnly: true, forbidPending: true });
    for (const file of files) mocha.addFile(file);
    await new Promise((resolve) => {
      mocha
        .run(resolve)
        .on('pass', (test) => results.push({ title: test.fullTitle() }))
        .on('fail', (test, error) => results.push({ title: test.fullTitle(), error: error.stack ?? String(error) }));
    });
  } catch (error) {
    results.push({ title: 'loads', error: error.stack ?? String(error) });
  }
  fs.writeFileSync(`${resultsFile}.part`, JSON.stringify(results));
  fs.renameSync(`${resultsFile}.part`, resultsFile);
}
