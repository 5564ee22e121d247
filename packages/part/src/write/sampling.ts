// A Dynamic or a JSON is laid out by a sample of the part's first block.
import { type Column, columnFromValues, type Field, takeRows } from '@mt/columns';
import { type Census, isPending, type Layout, planWriting } from '@mt/columns/internal';
import { withArena } from '@mt/kernels';

const SAMPLE_ROWS = 32_768;
/** A column's objects in arrays may have this many paths with streams of their own, beyond its own. */
const NESTED_PATHS = 1024;
const GOLDEN_RATIO = 0.6180339887498949;

/** One row of each stretch, at a place that varies, so that no pattern in the rows falls between them. */
function sampledRows(rowCount: number): Uint32Array {
  const stride = rowCount / SAMPLE_ROWS;
  return Uint32Array.from({ length: SAMPLE_ROWS }, (_, index) => (index + ((index * GOLDEN_RATIO) % 1)) * stride);
}

export function layoutToWrite(
  layout: Layout,
  { type }: Field,
  given: Column | undefined,
  census: Census | undefined,
  maxPaths: number,
): Layout {
  if (!isPending(layout)) return layout;
  const block = given ?? columnFromValues(type, []);
  return withArena((arena) => {
    const column = block.length > SAMPLE_ROWS ? takeRows(block, sampledRows(block.length), arena) : block;
    const budget = {
      pathCount: Math.min(maxPaths, Math.max(type.kind === 'JSON' ? type.maxPaths : 0, NESTED_PATHS) + NESTED_PATHS),
    };
    return planWriting(layout, { column, weight: block.length / (column.length || 1), census, budget, arena });
  });
}
