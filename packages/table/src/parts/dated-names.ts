import { civilFromDays } from '@mt/columns';
import { type Part, type PartName, readMinMax } from '@mt/part';
import type { TableStore } from '../store.js';
import { minMaxFieldsOf } from './table-part.js';

function digitsOf(days: unknown): number {
  const { year, month, day } = civilFromDays(Number(days));
  return year * 10_000 + month * 100 + day;
}

/** What the name of a newly written part has in place of its partition, under the old engine syntax. */
export async function datesOf(
  { folder, schema }: TableStore,
  folderName: string,
  part: Part,
): Promise<PartName['dates']> {
  const bounds = schema.hasDatedPartNames && (await readMinMax(folder.at(folderName), part, minMaxFieldsOf(schema)[0]));
  return bounds ? [digitsOf(bounds[0]), digitsOf(bounds[1])] : undefined;
}
