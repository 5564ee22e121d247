// The settings of a search by a vector index.
import { MergeTreeError } from '@mt/bytes';
import type { TableContext } from '@mt/database';
import type { NearestRowsRequest } from '@mt/query';
import { termName } from '@mt/query/internal';
import type { PlanOptions } from '@mt/table';

const MAX_FETCH_MULTIPLIER = 1000;
/** Of what a statement may hold. */
const CACHE_SHARE = 1 / 3;
/** A thread's heap holds 4 GiB in all. */
const MAX_CACHE_BYTES = 2 ** 31;

function checkSettings(candidateCount: number, multiplier: number): void {
  if (candidateCount < 1)
    throw new MergeTreeError(
      'INVALID_SETTING_VALUE',
      'The setting hnsw_candidate_list_size_for_search must be at least 1',
    );
  if (!(multiplier >= 1 && multiplier <= MAX_FETCH_MULTIPLIER))
    throw new MergeTreeError(
      'INVALID_SETTING_VALUE',
      `The setting vector_search_index_fetch_multiplier must be from 1 to ${MAX_FETCH_MULTIPLIER}`,
    );
}

/** Gives `undefined` where the settings ask for an exact search. */
export function nearestOptions(
  { term, count, distanceColumn, ...request }: NearestRowsRequest,
  { settings, memoryLimitBytes }: TableContext,
): PlanOptions['nearest'] {
  const {
    hnsw_candidate_list_size_for_search: candidateCount,
    max_limit_for_vector_search_queries: maxCount,
    vector_search_index_fetch_multiplier: multiplier,
    vector_search_with_rescoring: rescores,
  } = settings;
  const filtersFirst = request.filter && settings.vector_search_filter_strategy === 'prefilter';
  if (!settings.query_plan_try_use_vector_search || count > maxCount || filtersFirst) return undefined;
  checkSettings(candidateCount, multiplier);
  return {
    ...request,
    term: termName(term),
    count: Math.min(Math.floor(count * multiplier), maxCount),
    candidateCount,
    cacheBytes: Math.min(memoryLimitBytes * CACHE_SHARE, MAX_CACHE_BYTES),
    distanceColumn: rescores ? undefined : distanceColumn,
  };
}
