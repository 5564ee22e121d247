type AsyncFunction = (...args: never[]) => Promise<unknown>;
type AsyncName<Module> = { [Name in keyof Module]: Module[Name] extends AsyncFunction ? Name : never }[keyof Module];

/**
 * Gives stand-ins for a module's asynchronous functions, which load it on their first call. Parsing code is most of the
 * time that a thread takes to start. Once it has loaded, a call starts at once, as it would if it were imported.
 */
export function lazyModule<Module>(
  load: () => Promise<Module>,
): <Name extends AsyncName<Module>>(name: Name) => Module[Name] {
  let loaded: Module | undefined;
  async function callOnceLoaded(name: keyof Module, args: never[]): Promise<unknown> {
    loaded = await load();
    return (loaded[name] as AsyncFunction)(...args);
  }
  return (name) => {
    const standIn: AsyncFunction = (...args) =>
      loaded ? (loaded[name] as AsyncFunction)(...args) : callOnceLoaded(name, args);
    return standIn as Module[typeof name];
  };
}
