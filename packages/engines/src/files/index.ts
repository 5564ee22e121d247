import { type FileScheme, lazyEngine, lazyTableFunction, type Plugin } from '@mt/database';
import { isFormatSetting } from './format-settings.js';
import { s3Secrets } from './s3-keys.js';

const webScheme = (name: string): FileScheme => ({
  name,
  appends: true,
  files: async (url, request) => (await import('./http.js')).httpFiles(url, request),
  write: async (url, chunks, request) => (await import('./http.js')).post(url, chunks, request),
});

/** Rows in files: `file`, `url`, `s3` and `format`, the engines File, URL and S3, and the schemes of the web. */
export const filesPlugin: Plugin = {
  name: 'files',
  tableEngines: [
    lazyEngine(
      { name: 'File', argumentCounts: [1, 3], secretArguments: [], takesSetting: isFormatSetting },
      async () => (await import('./engines.js')).fileEngine,
    ),
    lazyEngine(
      { name: 'URL', argumentCounts: [1, 4], secretArguments: [], takesSetting: isFormatSetting },
      async () => (await import('./engines.js')).urlEngine,
    ),
    lazyEngine(
      { name: 'S3', argumentCounts: [1, 6], secretArguments: s3Secrets, takesSetting: isFormatSetting },
      async () => (await import('./engines.js')).s3Engine,
    ),
  ],
  tableFunctions: [
    lazyTableFunction({ name: 'file', secretArguments: [] }, async () => (await import('./functions.js')).fileFunction),
    lazyTableFunction({ name: 'url', secretArguments: [] }, async () => (await import('./functions.js')).urlFunction),
    lazyTableFunction(
      { name: 's3', secretArguments: s3Secrets },
      async () => (await import('./functions.js')).s3Function,
    ),
    { name: 'format', secretArguments: [], source: async (call) => (await import('./functions.js')).format(call) },
  ],
  fileSchemes: [webScheme('http'), webScheme('https')],
};
