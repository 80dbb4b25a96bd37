import type { Platform } from '../object-file';

/** The parts of a target triple that symbols and archives depend on. */
interface Triple {
  readonly architecture: string;
  readonly wordSize: 4 | 8;
  readonly platform: Platform;
}

const ARCHITECTURE_ALIASES: readonly [RegExp, string][] = [
  [/^i[3-9]86$/, 'i386'],
  [/^(amd64|x86_64h)$/, 'x86_64'],
  [/^arm64(e|ec)?$/, 'aarch64'],
  [/^arm64_32$/, 'aarch64_32'],
  [/^armv/, 'arm'],
  [/^thumbv/, 'thumb'],
];
const OTHER_64_BIT_ARCHITECTURES = /^(s390x|systemz|sparcv9|amdgcn|bpf.*|ve|spirv)$/;
const DARWIN_SYSTEM = /^(darwin|macos|ios|tvos|watchos|bridgeos|driverkit|xros|visionos)/;
const WINDOWS_SYSTEM = /^(win|mingw|cygwin|uefi)/;

export function parseTriple(triple: string): Triple {
  const [first, , system = ''] = triple.split('-');
  const architecture = ARCHITECTURE_ALIASES.find(([pattern]) => pattern.test(first))?.[1] ?? (first || 'unknown');
  return {
    architecture,
    wordSize: /64(?!_32)/.test(architecture) || OTHER_64_BIT_ARCHITECTURES.test(architecture) ? 8 : 4,
    platform: DARWIN_SYSTEM.test(system) ? 'darwin' : WINDOWS_SYSTEM.test(system) ? 'windows' : 'other',
  };
}
