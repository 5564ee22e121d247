// A part need not store a column as the table has it: a missing one is computed as it is read, and one of an older type
// is converted. Both go by the schema of the moment. So before the schema changes what they would give, they are
// *settled*: stored as they read now, just as a merge would have stored them.
import type { DataType, Field } from '@mt/columns';
import { childTypes } from '@mt/columns/internal';
import { ignoreDamage } from '../missing.js';
import { displaceFields } from '../parts/mutations.js';
import type { TablePart } from '../parts/table-part.js';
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

function isSettled(stored: readonly Field[], { columns }: TableSchema, name: string): boolean {
  const [found, wanted] = [stored, columns].map((fields) => fields.find((field) => field.name === name));
  return found && wanted ? holdsSameValues(found.type, wanted.type) : found === wanted;
}

/**
 * Those of the names under which the part stores something else than it reads as: nothing, another type, or a column
 * that the schema lacks. A broken part is left to the statements that read it.
 */
export async function unsettledColumns(
  part: TablePart,
  schema: TableSchema,
  names: readonly string[],
): Promise<string[]> {
  const metadata = names.length > 0 ? await part.metadata().catch(ignoreDamage) : undefined;
  if (!metadata) return [];
  const stored = displaceFields(metadata.fields, part.address.displacements);
  return names.filter((name) => !isSettled(stored, schema, name));
}

/** A mutation with no steps, for an ALTER that has only columns to settle. */
export function settlingMutation(names: readonly string[]): Mutation {
  const commands = names.map((name) => `(MATERIALIZE COLUMN \`${name.replace(/[`\\]/g, '\\$&')}\`)`);
  return { text: commands.join(', '), plan: { steps: [] } };
}
