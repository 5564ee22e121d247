const SPELLING = ['position', 'parenthesized', 'isOperator', 'text'];

/** A tree without what only records how it was written. */
export function shapeOf(node: unknown): unknown {
  if (Array.isArray(node)) return node.map(shapeOf);
  if (typeof node !== 'object' || node === null || node instanceof Uint8Array) return node;
  const entries = Object.entries(node).filter(([key]) => !SPELLING.includes(key));
  return Object.fromEntries(entries.map(([key, value]) => [key, shapeOf(value)]));
}
