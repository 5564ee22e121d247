// What the calls of a window take, and how they are bound.
import type { BoundAggregate } from '@mt/aggregates';
import { type Field, repeatValue } from '@mt/columns';
import type { Environment } from '../environment.js';
import type { Frame } from '../execute/frame.js';
import type { PlannedWindowCall } from '../plan/plan.js';
import type { TypedColumn } from './frames.js';

export function bindWindowAggregate(
  { functionName, args, parameters }: PlannedWindowCall,
  { library }: Environment,
): BoundAggregate {
  return library.aggregates.bind(
    functionName,
    args.map(({ type }) => type),
    parameters,
  );
}

export async function typedColumns(fields: readonly Field[], frame: Frame): Promise<TypedColumn[]> {
  const columns = await frame.columns(fields.map(({ name }) => name));
  return fields.map(({ type }, place) => ({ column: columns[place], type }));
}

export async function argumentsOf({ args, constants }: PlannedWindowCall, frame: Frame): Promise<TypedColumn[]> {
  const all: TypedColumn[] = [];
  for (const [place, field] of args.entries()) {
    const constant = constants?.[place];
    if (constant) all.push({ column: repeatValue(field.type, frame.rowCount, constant.value), type: field.type });
    else all.push(...(await typedColumns([field], frame)));
  }
  return all;
}
