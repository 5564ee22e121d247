// Lines like a web service's log: a few templates, words of very unequal frequency, and IDs that occur once.

const pick = (words: string, salt: number): string => {
  const list = words.split('|');
  return `[${list.map((word) => `'${word}'`)}][cityHash64(number, ${salt}) % ${list.length} + 1]`;
};
/** Small numbers are much the commonest. */
const skewed = (most: number, salt: number): string =>
  `toString(cityHash64(number, ${salt}) % (cityHash64(number, ${salt + 1}) % ${most} + 1))`;

const LINE = `concat(
  multiIf(cityHash64(number) % 100 = 0, 'ERROR', cityHash64(number) % 10 = 1, 'WARN', 'INFO'), ' ',
  ${pick('gateway|billing|search|accounts|storage|mailer|scheduler|reports', 1)}, ': ',
  ${pick('GET|GET|GET|POST|PUT|DELETE', 2)}, ' /api/', ${pick('orders|users|carts|invoices|sessions', 3)}, '/', ${skewed(50_000, 4)}, ' ',
  if(cityHash64(number, 6) % 20000 = 0, 'checksum mismatch in upload',
    ${pick('request served|request served from cache|connection reset by peer|upstream timeout|slow query logged', 7)}),
  ' user=u', ${skewed(200_000, 8)}, ' trace=', lower(hex(toUInt32(cityHash64(number, 10)))), ' in ', ${skewed(900, 11)}, 'ms')`;

export const CREATE = `CREATE TABLE logs (at DateTime, status UInt16, line String,
  INDEX words line TYPE text(tokenizer = splitByNonAlpha)) ENGINE = MergeTree ORDER BY at`;

export const insertLines = (rowCount: number): string =>
  `INSERT INTO logs SELECT 1700000000 + intDiv(number, 10), 200 + number % 4 * 100, ${LINE} FROM numbers(${rowCount})`;

const count = (condition: string): string => `SELECT count() FROM logs WHERE ${condition}`;

export const SEARCHES: Readonly<Record<string, string>> = {
  'Count a rare token': count("hasToken(line, 'mismatch')"),
  'Count a common token': count("hasToken(line, 'timeout')"),
  'Count all of three tokens': count("hasAllTokens(line, 'ERROR billing timeout')"),
  'Count any of three tokens': count("hasAnyTokens(line, 'u1234 DELETE WARN')"),
  'Count a token but not another': count("hasToken(line, 'WARN') AND NOT hasToken(line, 'cache')"),
  'Count a piece of a token, by LIKE': count("line LIKE '%ismatc%'"),
  'Read the lines of a rare token': "SELECT at, line FROM logs WHERE hasToken(line, 'u199') ORDER BY at, line",
  'Read the latest 20 lines of two tokens':
    "SELECT at, line FROM logs WHERE hasAllTokens(line, 'ERROR reset') ORDER BY at DESC, line LIMIT 20",
  'Group the rows of a token': "SELECT status, count() FROM logs WHERE hasToken(line, 'POST') GROUP BY 1 ORDER BY 1",
};
