// The limits on what is read, each well above real files. docs/limits.md says what happens past each one.
// Counts and lengths that the bytes left in a file already bound need none.

const MIB = 1 << 20;

// Size

/** One name or other string in a binary file. Half of what V8 can hold, so that there is room to print it. */
export const LONGEST_STRING = 256 * MIB;
/** In one object file. Each takes several times more memory than its header takes of the file. */
export const MOST_SECTIONS = 1 << 22;
/** Of a file that is rewritten. No real one grows by this much, but a damaged alignment or size can ask for it. */
export const LARGEST_GROWTH = 2 ** 36;
/** Reports list every line of a region or a function, so a damaged length must not run to billions. */
export const LAST_LINE = 1 << 24;
/** In lines. The editor and Cobertura keep a record for each line of a region. */
export const LONGEST_REGION = 1 << 20;
/** Where a source is missing or too short, a gcov listing fills in the lines without code up to this one. */
export const LAST_FILLED_LINE = 1 << 20;
/** In bitcode. A literal field takes no bits of a record, so without a limit a few bytes could make any amount of work. */
export const MOST_ABBREVIATION_FIELDS = 256;
/** The name of a CodeView type. Records can refer to each other so that it doubles with each. */
export const LONGEST_TYPE_NAME = 1 << 18;
/** Function types can share their parameters' types, so that a few records spell out to any length. */
export const MOST_SPELLING_STEPS = 2000;

// Decompression

/** Any one piece of compressed data. It is what a buffer can hold. */
export const LARGEST_EXPANSION = 2 ** 32 - 2;
/** The function names or file names of one compilation, in a profile or a coverage mapping. */
export const LARGEST_NAME_BLOCK = LONGEST_STRING;
/** `.gnu_debugdata`, whose xz stream does not state its size beforehand. */
export const LARGEST_MINI_DEBUG_INFO = 512 * MIB;

// Nesting. Each limit is also what ends a cycle.

/** Response files that name response files, and thin archives that name thin archives. */
export const DEEPEST_INCLUSION = 32;
/** In a sample profile: inlined calls, and the frames of a calling context. */
export const DEEPEST_INLINING = 400;
/** In a coverage mapping: macros used in macros. */
export const DEEPEST_MACRO = 500;
/** In LLVM IR: aliases of aliases, and locations inlined at locations. */
export const LONGEST_IR_CHAIN = 1000;
/** Loops in LLVM IR, each of which lists all its blocks. */
export const DEEPEST_LOOP = 256;
/** Types made of types, and scopes around a type. Deeper than the longest tuple, and far from the end of the stack. */
export const DEEPEST_TYPE = 400;
/** Lists and mappings in YAML. */
export const DEEPEST_YAML = 200;

// Mangled names. Back-references let a short name describe an enormous one.

export const LONGEST_MANGLED_NAME = MIB;
export const LONGEST_DEMANGLED_NAME = 4 * MIB;
export const DEEPEST_MANGLING = 500;
/** For work that back-references multiply, whether or not it prints anything. */
export const MOST_DEMANGLING_STEPS = 1 << 20;
