type Operator = readonly [precedence: number, apply: (left: bigint, right: bigint) => bigint | undefined];

/** In the GNU assembler's language a comparison that holds gives -1, and the bitwise operators bind tighter than `+`. */
const OPERATORS = new Map<string, Operator>([
  ['||', [1, (a, b) => BigInt(a !== 0n || b !== 0n)]],
  ['&&', [2, (a, b) => BigInt(a !== 0n && b !== 0n)]],
  ['==', [3, (a, b) => -BigInt(a === b)]],
  ['!=', [3, (a, b) => -BigInt(a !== b)]],
  ['<>', [3, (a, b) => -BigInt(a !== b)]],
  ['<', [3, (a, b) => -BigInt(a < b)]],
  ['<=', [3, (a, b) => -BigInt(a <= b)]],
  ['>', [3, (a, b) => -BigInt(a > b)]],
  ['>=', [3, (a, b) => -BigInt(a >= b)]],
  ['+', [4, (a, b) => a + b]],
  ['-', [4, (a, b) => a - b]],
  ['|', [5, (a, b) => a | b]],
  ['&', [5, (a, b) => a & b]],
  ['^', [5, (a, b) => a ^ b]],
  ['*', [6, (a, b) => a * b]],
  ['/', [6, (a, b) => (b === 0n ? undefined : a / b)]],
  ['%', [6, (a, b) => (b === 0n ? undefined : a % b)]],
  ['<<', [6, (a, b) => a << (b & 63n)]],
  ['>>', [6, (a, b) => a >> (b & 63n)]],
]);

/** This bounds the recursion, and is far above any real condition. */
const MAX_EXPRESSION_LENGTH = 2000;

/** Returns the value of an assembler's expression, or undefined unless it is made of numbers and known names. */
export function evaluate(expression: string, names: ReadonlyMap<string, bigint | undefined>): bigint | undefined {
  if (expression.length > MAX_EXPRESSION_LENGTH) return undefined;
  const tokens = expression.match(/[\w.$]+|[<>=!]=|<[<>]|>>|&&|\|\||\S/g) ?? [];
  let next = 0;

  const primary = (): bigint | undefined => {
    const token = tokens[next++] ?? '';
    if (token === '(') {
      const inner = binary(0);
      return tokens[next++] === ')' ? inner : undefined;
    }
    if (!/^[-+~!]$/.test(token)) return numberOf(token) ?? names.get(token);
    const value = primary();
    if (value === undefined || token === '+') return value;
    return token === '-' ? -value : token === '~' ? ~value : BigInt(value === 0n);
  };
  const binary = (above: number): bigint | undefined => {
    let left = primary();
    for (let operator; left !== undefined && (operator = OPERATORS.get(tokens[next])) && operator[0] > above;) {
      next++;
      const right = binary(operator[0]);
      left = right === undefined ? undefined : operator[1](left, right);
      left &&= BigInt.asIntN(64, left);
    }
    return left;
  };

  const value = binary(0);
  return next === tokens.length ? value : undefined;
}

function numberOf(token: string): bigint | undefined {
  if (/^0[0-7]+$/.test(token)) return BigInt(`0o${token}`);
  return /^(\d+|0x[\da-f]+|0b[01]+)$/i.test(token) ? BigInt(token) : undefined;
}
