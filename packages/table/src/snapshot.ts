import { assert } from '@mt/bytes';
import { type Condition, where } from '@mt/index';
import type { Part } from '@mt/part';
import type { Home, HomeRecipe } from './home.js';
import type { PartAddress, TablePart } from './parts/table-part.js';
import { type PlanOptions, type ScanPlan, selectGranules } from './scan/plan.js';
import { splitReader, splitReaderRecipe } from './scan/split-reader.js';

/** The table as it was at one moment. Its parts stay on disk until it is released, or the table is closed. */
export interface Snapshot extends Disposable {
  /** Finds the granules that can hold a row for which the condition is true. The caller still filters the rows. */
  plan(condition?: Condition, options?: PlanOptions): Promise<ScanPlan>;
  release(): void;
}

export function snapshotOf(
  home: Home,
  recipe: HomeRecipe | undefined,
  parts: readonly TablePart[],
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
    async plan(condition = where.always, options = {}) {
      assert(!isReleased, 'a snapshot is not used once it is released');
      return {
        ...(await selectGranules(home.schema, parts, condition, options)),
        portableReader: recipe && splitReaderRecipe(recipe),
        openReader: () => splitReader(home, metadataOf),
      };
    },
    release,
    [Symbol.dispose]: release,
  };
}
