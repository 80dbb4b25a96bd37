// A thread of the worker. When one input has had its processor time, it reports where the work is, and ends the process.
import fs from 'node:fs';
import { Session } from 'node:inspector';
import { workerData } from 'node:worker_threads';

const LOOK_MILLISECONDS = 200;
const SHOWN_FRAMES = 10;
const { inputsBegun, seconds } = workerData;
let watched = { input: -1 };

const timer = setInterval(() => {
  const input = Atomics.load(inputsBegun, 0);
  if (input !== watched.input) watched = { input, usage: process.cpuUsage() };
  const { user, system } = process.cpuUsage(watched.usage);
  if (user + system < seconds * 1e6) return;
  clearInterval(timer);
  const session = new Session();
  session.connectToMainThread();
  session.on('Debugger.paused', ({ params }) => end(params.callFrames));
  session.post('Debugger.enable');
  session.post('Debugger.pause');
  // Native code does not pause.
  setTimeout(() => end([]), seconds * 1000);
}, LOOK_MILLISECONDS);

function end(frames) {
  const stack = frames.slice(0, SHOWN_FRAMES).map(({ functionName }) => `\n    at ${functionName || '<anonymous>'}`);
  fs.writeSync(3, `${JSON.stringify({ last: `No result after ${seconds} s${stack.join('')}` })}\n`);
  process.kill(process.pid, 'SIGKILL');
}
