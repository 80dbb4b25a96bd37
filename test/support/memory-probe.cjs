// Loaded into the server with `--require`, beside `--expose-gc`. On SIGUSR2 it writes how many bytes are still in use.
const fs = require('node:fs');
const { setImmediate } = require('node:timers/promises');
const { setFlagsFromString } = require('node:v8');

// Compiled code comes and goes for thousands of rounds, which would hide a leak.
for (const flag of ['--no-turbofan', '--no-sparkplug', '--no-flush-bytecode']) setFlagsFromString(flag);

process.on('SIGUSR2', async () => {
  // Buffers and weak references are given up a turn after the collection that finds them.
  for (let round = 0; round < 3; round++) await setImmediate(globalThis.gc());
  const { heapUsed, external } = process.memoryUsage();
  fs.writeFileSync(process.env.MEMORY_REPORT, JSON.stringify(heapUsed + external));
});
