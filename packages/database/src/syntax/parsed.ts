// Applications send the same few queries again and again, with other parameters, so their trees are kept.
import { RecentlyUsed } from '@mt/bytes';
import { parseStatement, type Statement } from '@mt/sql';

const MAX_KEPT_CHARACTERS = 4096;

const byText = new RecentlyUsed<Statement>(128);

export function parseWithParameters(sql: string, parameters: Readonly<Record<string, unknown>>): Statement {
  let dependsOnParameters = false;
  const identifierParameter = (name: string): string | undefined => {
    dependsOnParameters = true;
    return Object.hasOwn(parameters, name) ? String(parameters[name]) : undefined;
  };
  const isShort = sql.length <= MAX_KEPT_CHARACTERS;
  const statement = (isShort && byText.get(sql)) || parseStatement(sql, { identifierParameter });
  return isShort && statement.kind === 'query' && !dependsOnParameters ? byText.keep(sql, statement) : statement;
}
