/**
 * The `binlens` section that the server asks for, once per workspace folder, with `workspace/configuration`.
 * A client without that request may pass the same object as `initializationOptions.settings`.
 * Paths and globs are relative to the folder, and may use `${workspaceFolder}`, `${workspaceFolder:NAME}` and `~`.
 */
export interface Settings {
  readonly coverage: CoverageSettings;
  readonly symbols: SymbolSettings;
  readonly hot: HotSettings;
  readonly log: {
    /** A JSON file that sets each logger's verbosity. */
    readonly configFile: string;
  };
}

export interface CoverageSettings {
  /** Globs that replace the search for instrumented binaries. They may lead outside the workspace. */
  readonly binaries: readonly string[];
  /** Globs that replace the search for profiles. They may lead outside the workspace. */
  readonly profiles: readonly string[];
  /** Globs of files and folders that the search leaves out. */
  readonly exclude: readonly string[];
  /** `all` uses every profile with every binary, whatever their build IDs and dates. */
  readonly pairing: 'auto' | 'all';
  /** Recorded path prefixes, and the folders that stand for them here. They win over the automatic match. */
  readonly pathMappings: Readonly<Record<string, string>>;
  /** `changes` shows a count only where it differs from the line before. */
  readonly inlayHints: 'changes' | 'all' | 'off';
  readonly codeLens: boolean;
}

export interface SymbolSettings {
  /** Folders and files outside the workspace that hold binaries or debug files. */
  readonly searchPaths: readonly string[];
  /** As for coverage. Each setting's mappings serve both. */
  readonly pathMappings: Readonly<Record<string, string>>;
  /** With none, no network request is made. */
  readonly debuginfodUrls: readonly string[];
  readonly inlayHints: boolean;
}

export interface HotSettings {
  /** The percentage of all work from which something is hot. */
  readonly threshold: number;
  /** The files of a program that did less work than this are not marked. */
  readonly minimumWork: number;
  readonly codeLens: boolean;
  /** Whether branches in hot code show how often they were taken. */
  readonly branches: boolean;
}

export const DEFAULT_SETTINGS: Settings = {
  coverage: {
    binaries: [],
    profiles: [],
    exclude: ['**/node_modules', '**/CMakeFiles/[0-9]*/{CompilerId*,CMakeDetermineCompilerABI_*}'],
    pairing: 'auto',
    pathMappings: {},
    inlayHints: 'changes',
    codeLens: true,
  },
  symbols: { searchPaths: [], pathMappings: {}, debuginfodUrls: [], inlayHints: true },
  hot: { threshold: 1, minimumWork: 10_000, codeLens: true, branches: true },
  log: { configFile: '' },
};
