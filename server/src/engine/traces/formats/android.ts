// Tombstones, and their copies in logcat. The unwinder has removed the load bias and moved back into the call.
import type { StackFrame } from '../../process/frame';
import type { TraceFormat } from '../trace-format';
import { hex, normalId, spanOf } from '../patterns';

/** `#00 pc 0000000000012345  /data/app/demo/base.apk!libdemo.so (offset 0x4000) (name+12) (BuildId: 0c34)`. */
const FRAME = /#\d+ +pc (?<location>(?<address>(?:0x)?[\da-f]{4,16}) +(?<path>\S+))/d;
const BUILD_ID = /\(BuildId: ([\da-f]+)\)/;

export const android: TraceFormat = {
  frames(text): StackFrame[] | undefined {
    const match = FRAME.exec(text);
    if (!match) return undefined;
    const { address, path } = match.groups!;
    const module = { path: path.slice(path.lastIndexOf('!') + 1), buildId: normalId(BUILD_ID.exec(text)?.[1]) };
    return [
      {
        ...spanOf(match, 'location'),
        location: { origin: 'linked', value: hex(address) },
        addressKind: 'exact',
        module,
      },
    ];
  },
};
