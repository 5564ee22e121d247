// The package ships no types. This is the part of it that is used.
declare module 'zstd-codec' {
  export const ZstdCodec: {
    run(
      ready: (library: {
        Simple: new () => { compress(source: Uint8Array, level: number): Uint8Array | null };
      }) => void,
    ): void;
  };
}
