// The engine's bundle holds a copy of each package, and a program that imports one of them too has a second copy.
// What a thread must have only one of is therefore kept on the global object, where every copy finds it.

/** What `make` gave the first copy to ask on this thread. Raise the version in `name` when the value's shape changes. */
export function oncePerThread<Value extends object>(name: string, make: () => Value): Value {
  const key = Symbol.for(name);
  if (!(key in globalThis)) Object.defineProperty(globalThis, key, { value: make() });
  return Reflect.get(globalThis, key);
}

/** Makes `instanceof` accept the objects of every copy of a class. Its subclasses keep the ordinary test. */
export function recognizeCopies(type: { readonly prototype: object }, name: string): void {
  const brand = Symbol.for(name);
  Object.defineProperty(type.prototype, brand, { value: true });
  Object.defineProperty(type, Symbol.hasInstance, {
    value(this: object, value: unknown): boolean {
      if (this !== type) return Function.prototype[Symbol.hasInstance].call(this, value);
      return typeof value === 'object' && value !== null && brand in value;
    },
  });
}
