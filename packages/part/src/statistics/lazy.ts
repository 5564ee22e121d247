import { lazyModule } from '@mt/bytes/internal';

/** Of those columns that have any. Statistics of a type that the column no longer has, or in an older form, are left out. */
export const readStatistics: typeof import('./read.js').readStatistics = lazyModule(() => import('./read.js'))(
  'readStatistics',
);
