// SAMPLE keeps the rows whose sampling key lies in a share of the key type's range.
import { type FixedType, types, unwrapType } from '@mt/columns';
import { where } from '@mt/index';
import type { Ratio, TableExpression } from '@mt/sql';
import { makeCall } from '../expression/build.js';
import { constant } from '../expression/expression.js';
import type { Relation } from '../relation.js';
import type { Planned } from './from.js';
import { literalConstant } from './literals.js';
import type { Scope } from './scope.js';

const WHOLE: Ratio = { numerator: 1n, denominator: 1n };
const NONE: Ratio = { numerator: 0n, denominator: 1n };

/** A size above 1 is a number of rows. */
async function shareOf(size: Ratio, relation: Relation): Promise<Ratio> {
  if (size.numerator === 0n) return WHOLE;
  if (size.numerator <= size.denominator) return size;
  const scan = await relation.scan({ condition: where.always, final: false });
  scan.release();
  const denominator = size.denominator * BigInt(scan.rowCount);
  return size.numerator < denominator ? { numerator: size.numerator, denominator } : WHOLE;
}

export async function withSample(
  table: Planned,
  relation: Relation,
  sample: TableExpression['sample'],
  scope: Scope,
): Promise<Planned> {
  const key = relation.samplingKey;
  if (!key) {
    if (sample) throw scope.error('SAMPLING_NOT_SUPPORTED', 'SAMPLE needs a table with SAMPLE BY');
    return table;
  }
  const share = sample ? await shareOf(sample.size, relation) : WHOLE;
  const offset = sample?.offset ?? NONE;
  if (offset.numerator > 0n && share.numerator === share.denominator)
    throw scope.error('ARGUMENT_OUT_OF_BOUND', 'A SAMPLE of the whole table cannot have an OFFSET');
  const range = 1n << BigInt((unwrapType(key.type) as FixedType).width * 8);
  const low = (range * offset.numerator) / offset.denominator;
  const high =
    (range * (offset.numerator * share.denominator + share.numerator * offset.denominator)) /
    (offset.denominator * share.denominator);
  const compare = (name: string, bound: bigint) =>
    makeCall(name, [key, literalConstant(bound)], scope.context.environment);
  const conditions = [
    ...(low > 0n ? [compare('greater', (low < range ? low : range) - 1n)] : []),
    ...(high < range ? [compare('less', high)] : []),
  ];
  const factor = constant(Number(share.denominator) / Number(share.numerator), types.Float64);
  return {
    ...table,
    plan: conditions.length > 0 ? { kind: 'filter', input: table.plan, conditions } : table.plan,
    columns: [...table.columns, { name: '_sample_factor', expression: factor, isHidden: true }],
  };
}
