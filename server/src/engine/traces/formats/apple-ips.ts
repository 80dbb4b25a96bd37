// Apple's `.ips`: a line of JSON, then a JSON document. It is scanned and not parsed, since each frame's columns are
// needed, and since a report that is cut short or quoted with a prefix on every line is no longer JSON.
import type { StackFrame, ModuleHint } from '../../process/frame';
import type { LogFact, LogSurroundings, TraceFormat } from '../trace-format';
import { normalId } from '../patterns';

/** An object whose values are all strings and numbers. */
interface FlatObject {
  readonly fields: Map<string, Field>;
  /** The key of the array that it is the first item of. */
  readonly firstOf: string | undefined;
}

interface Field {
  readonly value: string;
  /** In lines from the one being read. */
  readonly distance: number;
  readonly start: number;
  readonly end: number;
}

const TOKEN = /"(\w{1,64})"\s*:\s*(?:"([^"\\]*(?:\\.[^"\\]*){0,512})"|(\d{1,20})|(\[))|[{}]/g;
/** With a field on each line, a frame ends within this many lines. */
const FRAME_LINES = 10;
const MAX_IMAGE_LINES = 30_000;

export const appleIps: TraceFormat = {
  readsLongLines: true,

  frames(text, around): StackFrame[] | undefined {
    if (!text.includes('"imageOffset"')) return undefined;
    const images = around.next('images')?.images();
    const startsStacks = /"(frames|\w+Backtrace)"/.test(text);
    const frames: StackFrame[] = [];
    let number = 0;
    for (const { fields, firstOf } of flatObjects(around, -FRAME_LINES, FRAME_LINES)) {
      const offset = fields.get('imageOffset');
      number = firstOf === undefined ? number + 1 : 0;
      if (offset?.distance !== 0 || !/^\d+$/.test(offset.value)) continue;
      const index = fields.get('imageIndex')?.value;
      const module = images?.[Number(index)] ?? { path: `image ${index}` };
      const value = BigInt(offset.value);
      const label = `${module.path?.split('/').at(-1)}+0x${value.toString(16)}`;
      frames.push({
        start: offset.start,
        end: offset.end,
        location: { origin: 'image', value },
        addressKind: firstOf === 'frames' ? 'exact' : 'return',
        module,
        label: startsStacks ? `#${number} ${label}` : label,
        awaitsMore: images === undefined,
      });
    }
    return frames;
  },

  fact(text, around): LogFact | undefined {
    if (!text.includes('"usedImages"')) return undefined;
    let images: ModuleHint[] | undefined;
    return { kind: 'images', images: () => (images ??= readImages(around)) };
  },
};

/** Undefined until the list has arrived in full. */
function readImages(around: LogSurroundings): ModuleHint[] | undefined {
  const images: ModuleHint[] = [];
  for (const { fields, firstOf } of flatObjects(around, 0, MAX_IMAGE_LINES)) {
    if (images.length === 0 && firstOf !== 'usedImages') continue;
    if (!fields.has('uuid') && !fields.has('name') && !fields.has('base')) return images;
    const [path, name, uuid, architecture] = ['path', 'name', 'uuid', 'arch'].map((key) => fields.get(key)?.value);
    const buildId = /[1-9a-f]/i.test(uuid ?? '') ? normalId(uuid) : undefined;
    images.push({ path: (path ?? name ?? '???').replaceAll('\\/', '/'), buildId, architecture });
  }
  return undefined;
}

/** A closing brace with nothing before it, as at the end of the report, gives an object without fields. */
function* flatObjects(around: LogSurroundings, from: number, to: number): Generator<FlatObject> {
  let fields = new Map<string, Field>();
  let array: string | undefined;
  let firstOf: string | undefined;
  for (let distance = from; distance <= to && (distance < 0 || around.hasNeighbour(distance)); distance++) {
    for (const { 0: token, 1: key, 2: text, 3: number, 4: bracket, index } of around
      .neighbour(distance)
      .matchAll(TOKEN)) {
      if (key === undefined) {
        if (token === '}') yield { fields, firstOf };
        fields = new Map();
        [firstOf, array] = [array, undefined];
      } else if (bracket) array = key;
      else fields.set(key, { value: text ?? number, distance, start: index, end: index + token.length });
    }
  }
}
