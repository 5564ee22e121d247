import type { Format } from './format.js';

type Reader = Required<Pick<Format, 'read' | 'infer'>>;

/** One of the readers, which a program that only writes results never loads. */
export function lazyReader(choose: (readers: typeof import('./readers.js')) => Reader): Reader {
  let reader: Reader | undefined;
  async function load(): Promise<Reader> {
    reader ??= choose(await import('./readers.js'));
    return reader;
  }
  return {
    async *read(source, options) {
      yield* (await load()).read(source, options);
    },
    infer: async (source, options) => (await load()).infer(source, options),
  };
}
