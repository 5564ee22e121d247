// One classic script with everything inside it, so that the page also works from a file: URL, where modules do not.
export default {
  publicDir: 'src/public',
  logLevel: 'error',
  assetsInclude: ['**/examples/data/*/*'],
  build: {
    lib: { entry: 'src/main.ts', formats: ['iife'], name: 'inspector', fileName: () => 'inspector.js' },
    rolldownOptions: {
      // It only encodes, which the page never does.
      external: ['zstd-codec'],
      // A classic script has no URL of its own, and the inlined ZSTD decoder needs some base.
      transform: { define: { 'import.meta.url': 'document.baseURI' } },
    },
  },
};
