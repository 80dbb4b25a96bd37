// Adds what the built product offers to released.txt. Run it at a release. It never takes a line out.
import fs from 'node:fs';
import path from 'node:path';
import { offers } from './offers';

const file = path.join(__dirname, 'released.txt');
const released = fs.readFileSync(file, 'utf8').split('\n').filter(Boolean);
fs.writeFileSync(file, `${[...new Set([...released, ...offers()])].sort().join('\n')}\n`);
