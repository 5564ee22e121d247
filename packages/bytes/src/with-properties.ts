/**
 * `{ ...base, ...added }` for hot code. In Node 20, an object literal that starts with a spread and then adds a property
 * gets a new hidden class each time. Making it takes ten times as long, and no code that reads it is ever specialised.
 * A literal whose spread is not first, or that only replaces properties, is not affected.
 */
export function withProperties<Base extends object, const Added extends object>(
  base: Base,
  added: Added,
): Base & Added {
  return Object.assign({}, base, added);
}
