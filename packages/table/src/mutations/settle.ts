// A part need not store a column as the table has it: a missing one is computed as it is read, and one of an older type
// is converted. Both go by the schema of the moment. So before the schema changes what they would give, they are
// *settled*: stored as they read now, just as a merge would have stored them.
import { childTypes, type DataType, type Field } from '@mt/columns';
import { ignoreDamage } from '../missing.js';
import { displaceFields } from '../parts/mutations.js';
import type { TablePart } from '../parts/table-part.js';
import { differsByEnumNames } from '../scan/complete-columns.js';
import type { TableSchema } from '../schema.js';
import type { Mutation } from './mutation.js';

/** An Enum that has only gained members gives the same values, whatever they are converted to later. */
function holdsSameValues(stored: DataType, type: DataType): boolean {
  if (stored.name === type.name) return true;
  if (stored.kind === 'Enum' && type.kind === 'Enum') {
    const numbers = new Map(type.members);
    return stored.members.every(([name, number]) => numbers.get(name) === number);
  }
  if (stored.kind !== type.kind || (type.kind !== 'Array' && type.kind !== 'Nullable')) return false;
  return holdsSameValues(childTypes(stored)[0], childTypes(type)[0]);
}

function isSettled(
  stored: readonly Field[],
  name: string,
  schema: TableSchema,
  next: TableSchema | undefined,
): boolean {
  const [found, wanted, future] = [stored, schema.columns, next?.columns].map((fields) =>
    fields?.find((field) => field.name === name),
  );
  if (!found || !wanted) return found === wanted;
  // An Enum is read by its numbers, so its names can change any number of times.
  const staysEnum = future && [wanted, future].every(({ type }) => differsByEnumNames(found.type, type));
  const becomesNumber = wanted.type.kind === 'Enum' && future?.type.kind === 'Integer';
  return (
    staysEnum ||
    (becomesNumber && differsByEnumNames(found.type, wanted.type)) ||
    holdsSameValues(found.type, wanted.type)
  );
}

/**
 * Those of the names under which the part stores something else than it reads as: nothing, another type, or a column
 * that the schema lacks. `next` is the schema to come. A broken part is left to the statements that read it.
 */
export async function unsettledColumns(
  part: TablePart,
  schema: TableSchema,
  names: readonly string[],
  next?: TableSchema,
): Promise<string[]> {
  const metadata = names.length > 0 ? await part.metadata().catch(ignoreDamage) : undefined;
  if (!metadata) return [];
  const stored = displaceFields(metadata.fields, part.address.displacements);
  return names.filter((name) => !isSettled(stored, name, schema, next));
}

/** A mutation with no steps, for an ALTER that has only columns to settle. */
export function settlingMutation(names: readonly string[]): Mutation {
  const commands = names.map((name) => `(MATERIALIZE COLUMN \`${name.replace(/[`\\]/g, '\\$&')}\`)`);
  return { text: commands.join(', '), plan: { steps: [] } };
}
