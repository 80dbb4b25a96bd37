// The limits on what is read, each well above real files. docs/limits.md says what happens past each one.
// Counts and lengths that the bytes left in a file already bound need none.

const MIB = 1 << 20;

// Size

/** The length of a string in a binary file. It is half of V8's limit, which leaves room to print it. */
export const MAX_STRING_LENGTH = 256 * MIB;
/** The sections of one object file. Each takes several times more memory than its header takes in the file. */
export const MAX_SECTIONS = 1 << 22;
/** The bytes that a rewrite may add. No real file grows so much, but a damaged alignment or size can ask for it. */
export const MAX_REWRITE_GROWTH = 2 ** 36;
/** Reports list every line of a region or a function, so a damaged length must not run to billions. */
export const MAX_LINE_NUMBER = 1 << 24;
/** The lines of one coverage region. The editor and the Cobertura export keep a record for each line. */
export const MAX_REGION_LINES = 1 << 20;
/** The fields of a bitcode abbreviation. Literal fields take no bits, so a few bytes could cause unbounded work. */
export const MAX_ABBREVIATION_FIELDS = 256;
/** What the macros in a bitcode module's top-level assembly expand to. Each level can double it. */
export const MAX_ASSEMBLY_EXPANSION = 16 * MIB;
/** The length of a CodeView type's name. Records that refer to each other can double it at each level. */
export const MAX_TYPE_NAME_LENGTH = 1 << 18;
/** The steps to print a type's name. Function types share parameter types, so a few records can give any length. */
export const MAX_TYPE_NAME_STEPS = 2000;

// Decompression

/** The size of any one decompressed stream, which is the most that a Buffer can hold. */
export const MAX_DECOMPRESSED_SIZE = 2 ** 32 - 2;
/** The function names or file names of one compilation, in a profile or a coverage mapping. */
export const MAX_NAME_BLOCK_SIZE = MAX_STRING_LENGTH;
/** `.gnu_debugdata`, whose xz stream does not state its size beforehand. */
export const MAX_MINI_DEBUG_INFO_SIZE = 512 * MIB;

// Nesting. Each limit is also what ends a cycle.

/** Response files that name response files, thin archives that name thin archives, and an assembler's macros. */
export const MAX_INCLUSION_DEPTH = 32;
/** In a sample profile: inlined calls, and the frames of a calling context. */
export const MAX_INLINE_DEPTH = 400;
/** In a coverage mapping: macros used in macros. */
export const MAX_MACRO_DEPTH = 500;
/** In LLVM IR: aliases of aliases, and locations inlined at locations. */
export const MAX_IR_CHAIN_LENGTH = 1000;
/** Loops in LLVM IR, each of which lists all its blocks. */
export const MAX_LOOP_DEPTH = 256;
/** Types made of types, and scopes around a type. Deeper than the longest tuple, and far from the end of the stack. */
export const MAX_TYPE_DEPTH = 400;
/** Lists and mappings in YAML. */
export const MAX_YAML_DEPTH = 200;

// Mangled names. Back-references let a short name describe an enormous one.

export const MAX_MANGLED_NAME_LENGTH = MIB;
export const MAX_DEMANGLED_NAME_LENGTH = 4 * MIB;
export const MAX_MANGLING_DEPTH = 500;
/** For work that back-references multiply, whether or not it prints anything. */
export const MAX_DEMANGLING_STEPS = 1 << 20;
