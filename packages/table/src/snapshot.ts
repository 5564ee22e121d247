import { assert } from '@mt/bytes';
import { type Condition, where } from '@mt/index';
import { type Part, projectionFolder } from '@mt/part';
import type { Edition } from './context.js';
import type { PartAddress, TablePart } from './parts/table-part.js';
import { type PlanOptions, type ScanPlan, selectGranules } from './scan/plan.js';
import { splitReader, splitReaderRecipe } from './scan/split-reader.js';
import type { TableSchema } from './schema.js';

/** The table as it was at one moment. Its parts stay on disk until it is released, or the table is closed. */
export interface Snapshot extends Disposable {
  readonly schema: TableSchema;
  /** Finds the granules that can hold a row for which the condition is true. The caller still filters the rows. */
  plan(condition?: Condition, options?: PlanOptions): Promise<ScanPlan>;
  /** Whether any part stores this projection. */
  hasProjection(name: string): Promise<boolean>;
  release(): void;
}

export function snapshotOf(
  { home, recipe }: Edition,
  parts: readonly TablePart[],
  now: number,
  letGo: () => void,
): Snapshot {
  let isReleased = false;
  let byId: Map<string, TablePart> | undefined;
  const metadataOf = ({ id }: PartAddress): Promise<Part> | undefined => {
    byId ??= new Map(parts.map((part) => [part.address.id, part]));
    return byId.get(id)?.metadata();
  };
  const release = (): void => {
    isReleased = true;
    letGo();
  };
  return {
    schema: home.schema,
    async plan(condition = where.always, options = {}) {
      assert(!isReleased, 'a snapshot is not used once it is released');
      return {
        ...(await selectGranules(home.schema, parts, condition, options, now / 1000)),
        portableReader: recipe && splitReaderRecipe(recipe),
        openReader: () => splitReader(home, metadataOf),
      };
    },
    async hasProjection(name) {
      const stores = (part: TablePart): Promise<boolean> =>
        part.metadata().then(
          ({ checksums }) => checksums.has(projectionFolder(name)),
          () => false,
        );
      return (await Promise.all(parts.map(stores))).includes(true);
    },
    release,
    [Symbol.dispose]: release,
  };
}
