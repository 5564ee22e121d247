// What a scan that looks for the nearest rows asks of its relation, and how it makes up its column of distances.
import { type Field, sequence, takeNumbers, types } from '@mt/columns';
import type { Environment } from '../environment.js';
import { evaluateConstant } from '../expression/build.js';
import { compound, input } from '../expression/expression.js';
import { inputNames } from '../expression/walk.js';
import { fieldsBelow } from '../physical/demand.js';
import { type ComputeStep, DISTANCE_NAME, type NearestRowsPlan } from '../plan/plan.js';
import type { NearestRowsRequest } from '../relation.js';
import { Frame } from './frame.js';
import { makeNarrowing } from './operators/filter.js';

const MEASURED: Field = { name: '\0measured', type: types.Float64 };

function filterOf({ conditions }: NearestRowsPlan, environment: Environment): NearestRowsRequest['filter'] {
  if (conditions.length === 0) return undefined;
  return {
    columns: inputNames(conditions),
    async test(batch, arena) {
      let passed = sequence(batch.rowCount, arena);
      await makeNarrowing(
        conditions,
        environment,
        arena,
      )(new Frame(batch.rowCount, arena, batch.read), (rows) => {
        passed = takeNumbers(passed, rows, arena);
      });
      return passed;
    },
  };
}

/** `fields` are those that the operators above read. If they need the vectors anyway, the distances may as well be exact. */
export function nearestRequest(
  plan: NearestRowsPlan,
  fields: readonly Field[],
  environment: Environment,
): NearestRowsRequest {
  const { term, functionName, reference, count } = plan;
  const readsVectors = fields.some(({ name }) => inputNames([term]).includes(name));
  return {
    term,
    distance: functionName,
    reference: evaluateConstant(reference, environment).value as number[],
    count,
    filter: filterOf(plan, environment),
    distanceColumn: readsVectors ? undefined : MEASURED.name,
  };
}

/** The table's columns from which `fields` are made, where the scan gives no distances. */
export function storedFields({ distance }: NearestRowsPlan, fields: readonly Field[]): Field[] {
  return fieldsBelow(fields, [{ name: DISTANCE_NAME }], [distance]);
}

export function distanceStep({ distance }: NearestRowsPlan, isMeasured: boolean): ComputeStep {
  const measured = compound({ kind: 'conversion', type: distance.type, args: [input(MEASURED)] });
  return { kind: 'compute', outputs: [{ name: DISTANCE_NAME, expression: isMeasured ? measured : distance }] };
}
