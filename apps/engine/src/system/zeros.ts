import { types } from '@mt/columns';
import { type Environment, numbersRelation, type Relation } from '@mt/query';
import { constant, makeCall } from '@mt/query/internal';

export function zerosRelation(rowCount: number, environment: Environment): Relation {
  const alias = makeCall('materialize', [constant(0, types.UInt8)], environment);
  return { ...numbersRelation(0n, rowCount), columns: [{ name: 'zero', type: types.UInt8, alias }] };
}
