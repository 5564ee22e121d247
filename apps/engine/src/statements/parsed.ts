// Applications send the same few queries again and again, with other parameters, so their trees are kept.
import { parseStatement, type Statement } from '@mt/sql';

const MOST_KEPT = 128;
const LONGEST_KEPT_CHARACTERS = 4096;

/** By their text, in order of last use. */
const kept = new Map<string, Statement>();

export function parseWithParameters(sql: string, parameters: Readonly<Record<string, unknown>>): Statement {
  let dependsOnParameters = false;
  const identifierParameter = (name: string): string | undefined => {
    dependsOnParameters = true;
    return Object.hasOwn(parameters, name) ? String(parameters[name]) : undefined;
  };
  if (sql.length > LONGEST_KEPT_CHARACTERS) return parseStatement(sql, { identifierParameter });
  const statement = kept.get(sql) ?? parseStatement(sql, { identifierParameter });
  if (statement.kind !== 'query' || dependsOnParameters) return statement;
  kept.delete(sql);
  kept.set(sql, statement);
  const [oldest] = kept.keys();
  if (kept.size > MOST_KEPT) kept.delete(oldest);
  return statement;
}
