// Loaded into binlens with `--require`. Just before its Nth read of a file, it runs a shell command, as a build might.
const { execSync } = require('node:child_process');
const fs = require('node:fs');
const { isMainThread } = require('node:worker_threads');

// Each worker thread loads this too, and would strike a second time.
if (isMainThread) lieInWait(JSON.parse(process.env.SABOTAGE));

function lieInWait({ file, read, command }) {
  const { ino } = fs.statSync(file);
  const { readSync } = fs;
  let reads = 0;
  fs.readSync = (descriptor, ...rest) => {
    if (fs.fstatSync(descriptor).ino === ino && ++reads === read) {
      execSync(command);
      fs.writeFileSync(`${file}.sabotaged.txt`, '');
    }
    return readSync(descriptor, ...rest);
  };
}
