// Finds the calls of each function that the engine has, or the reason why there is none.
import { AGGREGATE_CALLS } from './aggregate-calls.js';
import { NESTED_CALLS } from './nested-calls.js';
import { type CallList, SCALAR_CALLS } from './scalar-calls.js';

export interface Listed {
  readonly name: string;
  readonly isAggregate: boolean;
}

export interface Call extends Listed {
  readonly text: string;
  /** Why the engines' values may differ, so that only the types and the numbers of rows are compared. */
  readonly excuse: string | undefined;
}

const UNTIMED: Readonly<Record<string, string>> = {
  'it gives a constant':
    'e pi emptyArrayDate* emptyArrayFloat* emptyArray*Int* emptyArrayString randConstant indexHint',
  'it depends only on a type':
    'toTypeName defaultValueOf* isNullable isConstant timezoneOf tupleNames getSizeOfEnumType',
  'it tells of the session or the clock':
    'now* today yesterday UTCTimestamp timezone serverTimezone current* *Roles authenticatedUser connectionId displayName ' +
    'FQDN hostName getOSKernelVersion getSetting* initialQueryStartTime revision version uptime shard*',
  'it tells of a block or a part': 'blockSize rowNumberInBlock mergeTreePartInfo isMergeTreePartCoveredBy',
  'it is the parser, and not for rows': 'formatQuery*',
  'ClickHouse lacks it': 'BLAKE3 toBoolOr* toDateTime32Or*',
  'it waits': 'sleep*',
};

const EXCUSES: Readonly<Record<string, string>> = {
  chance: 'rand* generate* dateTimeToUUIDv7 *Shuffle arrayRandomSample groupArraySample',
  'an estimate':
    'uniqCombined* uniqHLL12 topK* approx_top* anyHeavy histogram quantile*TDigest* quantile*GK quantile*Deterministic',
  'no set order':
    'groupUniqArray groupArrayIntersect arrayUnion arrayIntersect arraySymmetricDifference *Partial*Sort multiMatch*Ind* subBitmap',
  'the manual lists a difference': 'netloc arrayNormalizedGini financialInternalRateOfReturn',
  'either answer on an edge': 'pointInPolygon',
  'ClickHouse takes the rows of a group in no set order': 'any anyLast deltaSum',
};

function matches(pattern: string, name: string): boolean {
  return new RegExp(`^${pattern.replaceAll('*', '.*')}$`).test(name);
}

function reasonIn(reasons: Readonly<Record<string, string>>, name: string): string | undefined {
  return Object.keys(reasons).find((reason) => reasons[reason].split(' ').some((pattern) => matches(pattern, name)));
}

/** The lines that name it in full, or else the one whose pattern says the most. */
function argumentsOf(name: string, list: CallList): string[] {
  const entries = list.flatMap(([args, names]) => names.split(' ').map((pattern) => ({ args, pattern })));
  const named = entries.filter(({ pattern }) => pattern === name);
  if (named.length > 0) return named.map(({ args }) => args);
  const matching = entries.filter(({ pattern }) => matches(pattern, name));
  matching.sort((left, right) => right.pattern.length - left.pattern.length);
  return matching.slice(0, 1).map(({ args }) => args);
}

export function callsOf({ name, isAggregate }: Listed): Call[] {
  if (reasonIn(UNTIMED, name)) return [];
  const excuse = reasonIn(EXCUSES, name);
  const list = isAggregate ? AGGREGATE_CALLS : [...SCALAR_CALLS, ...NESTED_CALLS];
  return argumentsOf(name, list).map((args) => ({ name, isAggregate, text: `${name}(${args})`, excuse }));
}

export function whyUntimed(name: string): string {
  return reasonIn(UNTIMED, name) ?? 'no call has been written';
}
