/** Arrows and character literals are tokens, so that a `>` or `(` inside them is not counted as a bracket. */
const TOKEN = /->|'\\?.'|::| as | for |[<>()[\]]/g;
/** How many implementations may nest at the start of a path. */
const MAX_IMPL_DEPTH = 16;

/** Splits a demangled path into segments without generic arguments. A method of `<T as Trait>` belongs to `T`. */
export function rustSegments(path: string, depth = 0): string[] {
  return splitOutsideBrackets(path, '::').flatMap((segment, index) => {
    if (!segment.startsWith('<')) return [segment.replace(/<.*/s, '')];
    const inside = segment.slice(1, -1);
    if (index === 0) return depth < MAX_IMPL_DEPTH ? ownerSegments(inside, depth + 1) : [segment];
    // The legacy scheme has `module::<impl Trait for T>::method`.
    return inside.startsWith('impl ') ? [typeName(splitOutsideBrackets(inside.slice(5), ' for ').at(-1)!)] : [];
  });
}

/** A built-in or generic type is in no module, so its implementation is filed under the trait. */
function ownerSegments(implementation: string, depth: number): string[] {
  const [type, trait] = splitOutsideBrackets(implementation, ' as ');
  const path = namedType(type);
  if (path !== undefined) return rustSegments(path, depth);
  return trait === undefined ? [type] : [...rustSegments(trait, depth), type];
}

function typeName(type: string): string {
  const path = namedType(type);
  return path === undefined ? type : rustSegments(path, MAX_IMPL_DEPTH).at(-1)!;
}

function namedType(type: string): string | undefined {
  const path = type.replace(/^(&(mut )?|\*const |\*mut |dyn )+/, '');
  return /^([\w\x80-\xff]+::|<)/.test(path) ? path : undefined;
}

function splitOutsideBrackets(text: string, separator: string): string[] {
  const parts: string[] = [];
  let start = 0;
  let depth = 0;
  for (const { 0: token, index } of text.matchAll(TOKEN)) {
    if (token.length === 1) {
      depth += '<(['.includes(token) ? 1 : -1;
    } else if (depth === 0 && token === separator) {
      parts.push(text.slice(start, index));
      start = index + token.length;
    }
  }
  return [...parts, text.slice(start)];
}
