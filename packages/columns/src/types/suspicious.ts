// Types that work, but that ClickHouse takes for mistakes unless a setting says otherwise.
import { MergeTreeError } from '@mt/bytes';
import { findCommonType } from './common-type.js';
import type { DataType, VariantType } from './data-type.js';
import { isFixed, unwrapType } from './predicates.js';

const MAX_FIXED_STRING_BYTES = 256;

/** Two types that one text or number could be a value of. */
function similarPair({ variants }: VariantType): DataType[] | undefined {
  const plain = variants.filter(({ kind }) => kind !== 'Bool');
  const pairs = plain.flatMap((type, index) => plain.slice(0, index).map((other) => [other, type]));
  return pairs.find((pair) => findCommonType(pair));
}

/** Checks the type itself, and not those inside it. Settings go by their ClickHouse names. */
export function checkSuspiciousType(type: DataType, settings: Readonly<Record<string, unknown>>): void {
  const refusal = (setting: string, reason = ''): MergeTreeError =>
    new MergeTreeError('ILLEGAL_COLUMN', `${type.name}${reason} needs the setting ${setting}`);
  const inner = unwrapType(type);
  const isNarrow = isFixed(inner) && inner.kind !== 'FixedString' && inner.kind !== 'UUID' && inner.kind !== 'IPv6';
  if (type.kind === 'LowCardinality' && isNarrow && !settings.allow_suspicious_low_cardinality_types) {
    throw new MergeTreeError(
      'SUSPICIOUS_TYPE_FOR_LOW_CARDINALITY',
      `${type.name} would only be slower. Set allow_suspicious_low_cardinality_types to have it`,
    );
  }
  if (
    type.kind === 'FixedString' &&
    type.width > MAX_FIXED_STRING_BYTES &&
    !settings.allow_suspicious_fixed_string_types
  )
    throw refusal('allow_suspicious_fixed_string_types');
  if (type.kind === 'Nullable' && type.inner.kind === 'Tuple' && !settings.allow_experimental_nullable_tuple_type)
    throw refusal('enable_nullable_tuple_type');
  const pair = type.kind === 'Variant' && !type.alias && !settings.allow_suspicious_variant_types && similarPair(type);
  if (pair)
    throw refusal(
      'allow_suspicious_variant_types',
      `, in which ${pair[0].name} and ${pair[1].name} are easily confused,`,
    );
}
