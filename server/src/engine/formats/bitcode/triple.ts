/** What symbols and archives need to know of a target triple. */
export interface Target {
  readonly architecture: string;
  readonly wordSize: 4 | 8;
  readonly darwin: boolean;
  readonly windows: boolean;
}

const ARCHITECTURE_ALIASES: readonly [RegExp, string][] = [
  [/^i[3-9]86$/, 'i386'],
  [/^(amd64|x86_64h)$/, 'x86_64'],
  [/^arm64(e|ec)?$/, 'aarch64'],
  [/^arm64_32$/, 'aarch64_32'],
  [/^armv/, 'arm'],
  [/^thumbv/, 'thumb'],
];
const WIDE_WITHOUT_SAYING = /^(s390x|systemz|sparcv9|amdgcn|bpf.*|ve|spirv)$/;

export function parseTriple(triple: string): Target {
  const [first, , system = ''] = triple.split('-');
  const architecture = ARCHITECTURE_ALIASES.find(([pattern]) => pattern.test(first))?.[1] ?? (first || 'unknown');
  return {
    architecture,
    wordSize: /64(?!_32)/.test(architecture) || WIDE_WITHOUT_SAYING.test(architecture) ? 8 : 4,
    darwin: /^(darwin|macos|ios|tvos|watchos|bridgeos|driverkit|xros|visionos)/.test(system),
    windows: /^(win|mingw|cygwin|uefi)/.test(system),
  };
}
