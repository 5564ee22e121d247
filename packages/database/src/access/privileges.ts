// ClickHouse's privileges are a tree, whose leaves are what statements need.
import { MergeTreeError, spellingHint } from '@mt/bytes';
import { KNOWN_PRIVILEGES } from './known-privileges.js';

export interface Privilege {
  readonly name: string;
  readonly parent: string;
  /** Empty for a group. */
  readonly level: string;
  readonly aliases: readonly string[];
}

/** Stands in a path where a database would, before the name of a user, an engine or a source. */
export const NAMED = '\0';

/** How many names the path of a grant may have. The other levels take one name after `NAMED`. */
const DEPTHS: Readonly<Record<string, number>> = {
  GLOBAL: 0,
  DATABASE: 1,
  TABLE: 2,
  VIEW: 2,
  DICTIONARY: 2,
  COLUMN: 3,
};

export const PRIVILEGES: readonly Privilege[] = KNOWN_PRIVILEGES.split('\n').map((line) => {
  const [name, parent, level, ...aliases] = line.split('|');
  return { name, parent, level, aliases };
});

const BY_WORDS = new Map([
  ...PRIVILEGES.flatMap((each) => each.aliases.map((alias) => [alias.toUpperCase(), each] as const)),
  ...PRIVILEGES.map((each) => [each.name.toUpperCase(), each] as const),
]);

export const findPrivilege = (words: string): Privilege | undefined => BY_WORDS.get(words.toUpperCase());

export function privilegeNamed(words: string): Privilege {
  const found = findPrivilege(words);
  if (found) return found;
  throw new MergeTreeError(
    'SYNTAX_ERROR',
    `There is no privilege ${words}${spellingHint(words.toUpperCase(), BY_WORDS.keys())}`,
  );
}

const leavesByName = new Map<string, readonly string[]>();

/** One that has a level of its own counts beside those below it. */
export function leavesOf(name: string): readonly string[] {
  const leaves = leavesByName.get(name) ?? [
    ...(privilegeNamed(name).level ? [name] : []),
    ...PRIVILEGES.flatMap((each) => (each.parent === name ? leavesOf(each.name) : [])),
  ];
  leavesByName.set(name, leaves);
  return leaves;
}

export const takesName = (leaf: string): boolean => !Object.hasOwn(DEPTHS, privilegeNamed(leaf).level);

/** Those that mean something on a path. */
export function leavesOn(name: string, path: readonly string[]): readonly string[] {
  return leavesOf(name).filter(
    (leaf) =>
      path.length === 0 ||
      (takesName(leaf) ? path[0] === NAMED : path[0] !== NAMED && DEPTHS[privilegeNamed(leaf).level] >= path.length),
  );
}

/** FILE, URL and their kin are short for READ and WRITE on that source. */
export const isSource = ({ parent, level, name }: Privilege): boolean =>
  parent === 'ALL' &&
  level === 'GLOBAL' &&
  /^(FILE|URL|REMOTE|MONGO|REDIS|MYSQL|POSTGRES|SQLITE|[OJ]DBC|HDFS|S3|HIVE|AZURE|KAFKA|NATS|RABBITMQ|SOURCES)$/.test(
    name,
  );
