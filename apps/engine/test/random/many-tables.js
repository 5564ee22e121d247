// Queries on up to five tables, and correlated subqueries. The holes that are not here are in `one-table.js`.

export const MANY_TABLES = {
  visitFlag: [
    'spent <compare> 40; shop <compare> <count>; guest IS NULL; fact % 5 <compare> <small>; shop IN (2, <count>); guest <compare> 9',
  ],
  guestFlag: ["home <compare> <small>; name <compare> 'g4'; likes = 'red'; home IS NULL; who <compare> 20"],
  shopFlag: ["town <compare> <small>; sign = 'ant'; sign IS NULL; site <compare> <count>"],
  kindFlag: ["m <compare> <small>; label <compare> 'bee'; m IS NULL; kinds.k <compare> <small>"],
  factFlag: [
    "facts.k <compare> <small>; n <compare> <small>; tag = 'red'; n IS NULL; day <compare> '2024-02-10'; id <compare> 30",
  ],
  /** On `visits`, `guests` and `shops`. */
  starFlag: [
    '<visitFlag>; <guestFlag>; <shopFlag>; home <compare> town; spent <compare> who',
    `(<starFlag> OR <starFlag>); <starFlag> AND <starFlag>; NOT (<starFlag>); ifNull(home, town) <compare> <small>;
    ((<guestFlag> AND shop = <count>) OR (<visitFlag> AND shop = <count>))`,
  ],
  starKey: ['name; likes; town; sign; home; shop; who % 3'],
  starTotal: [
    'count(); sum(spent); sum(who + town); uniqExact(guest); max(name); count(home); sumIf(spent, <shopFlag>); min(site)',
  ],
  star: [
    `visits, guests, shops; guests, shops, visits; shops, visits, guests; shops CROSS JOIN guests CROSS JOIN visits`,
  ],
  snowflake: [
    'visits, facts, kinds, guests, shops; kinds, shops, guests, facts, visits; guests, facts, shops, visits, kinds',
  ],
  guestOn: ['guest = who; guest = who AND <guestFlag>; guest = who AND <visitFlag>; guest = who AND spent > home'],
  shopOn: ['shop = site; shop = site AND <shopFlag>; shop = site AND town = home; shop = site AND <guestFlag>'],
  chain: [
    `visits <side> JOIN guests ON <guestOn> <side> JOIN shops ON <shopOn>;
    guests <side> JOIN visits ON <guestOn> <side> JOIN shops ON <shopOn>;
    shops <side> JOIN visits ON shop = site <side> JOIN guests ON <guestOn>;
    guests <side> JOIN shops ON home = town <side> JOIN visits ON guest = who AND shop = site;
    (SELECT * FROM visits WHERE <visitFlag> UNION ALL SELECT * FROM visits WHERE shop = 1) AS v <side> JOIN guests ON guest = who <side> JOIN shops ON shop = site;
    (SELECT guest, shop, max(visits.fact) AS fact, sum(visits.spent) AS spent FROM visits GROUP BY guest, shop) AS v <side> JOIN guests ON guest = who <side> JOIN shops ON <shopOn>`,
  ],
  /** Between `kinds` inside and `facts` outside. */
  link: [
    'kinds.k = facts.k; label = s; kinds.k <compare> facts.k; since <compare> day; m = id % 5',
    '<link> AND <link>; <link> AND <kindFlag>; <link> AND facts.k <compare> <small>; (<link> OR <kindFlag>)',
  ],
  // ClickHouse finds nothing for an outer row that has a NULL, which is right only under an equality.
  tie: ['<link>; <link>; m = n; m = n AND <link>'],
  exists: [
    `EXISTS (SELECT 1 FROM kinds WHERE <tie>); EXISTS (SELECT 1 FROM visits WHERE fact = facts.id AND spent = 7 AND <visitFlag>);
    EXISTS (SELECT 1 FROM kinds JOIN guests ON home = kinds.k WHERE <tie> AND <guestFlag>);
    EXISTS (SELECT label FROM kinds WHERE <tie> GROUP BY label HAVING uniqExact(since) > 1)`,
    'NOT <exists>; (<exists> OR <factFlag>); (<exists> AND <exists>); (<exists> OR <exists>)',
  ],
  // ClickHouse counts an inner row once for each outer row with the same values, so only `id`, which is unique, may link a
  // count or a sum. Over no rows its answer is NULL or the default, as its plan has it. Ours is always the standard's.
  scalar: [
    `(SELECT maxOrNull(m) FROM kinds WHERE <tie>); (SELECT minOrNull(kinds.k) + 1 FROM kinds WHERE <tie>);
    ifNull((SELECT count() FROM visits WHERE fact = facts.id AND spent = 7 AND <visitFlag>), 0);
    (SELECT sumOrNull(spent) FROM visits WHERE fact = facts.id AND <visitFlag>); (SELECT round(avgOrNull(who), 6) FROM guests WHERE home = facts.k)`,
  ],
  joinQuery: [
    `SELECT <starKey> AS a, <starTotal> AS b FROM <star> WHERE guest = who AND <starFlag> AND site = shop GROUP BY a;
    SELECT <starTotal> AS a FROM <star> WHERE (guest = who AND shop = site AND <starFlag>) OR (shop = site AND <starFlag> AND guest = who);
    SELECT label, <starKey> AS a, <starTotal> AS b FROM <snowflake> WHERE fact = id AND facts.k = kinds.k AND guest = who AND shop = site AND <factFlag> AND <starFlag> GROUP BY label, a;
    SELECT <starTotal> AS a, sum(price) AS b FROM <snowflake> WHERE id = fact AND home = kinds.k AND who = guest AND site = shop AND town = facts.k AND <kindFlag>;
    SELECT <starKey> AS a, <starTotal> AS b FROM <chain> GROUP BY a SETTINGS join_use_nulls = <nulls>;
    SELECT <starKey> AS a, <starTotal> AS b FROM <chain> WHERE <starFlag> GROUP BY a SETTINGS join_use_nulls = <nulls>;
    SELECT fact, spent, name, town FROM <chain> WHERE <starFlag> AND spent = 7 SETTINGS join_use_nulls = <nulls>;
    SELECT DISTINCT name, sign FROM <chain> WHERE <starFlag>;
    SELECT likes, town, sum(spent) AS a, rank() OVER (PARTITION BY likes ORDER BY a) AS b FROM <chain> WHERE <starFlag> OR spent = 1 GROUP BY ROLLUP(likes, town);
    SELECT who, site FROM guests JOIN shops ON home = town LEFT SEMI JOIN visits ON guest = who AND shop = site AND spent > 80 WHERE <guestFlag>;
    SELECT who, site FROM guests JOIN shops ON home = town LEFT ANTI JOIN visits ON guest = who AND shop = site AND spent > 85 WHERE <shopFlag>;
    SELECT id, label, name FROM facts <side> JOIN kinds ON <on> <side> JOIN guests ON home = m WHERE <factFlag> OR <guestFlag> SETTINGS join_use_nulls = <nulls>;
    WITH sums AS (SELECT shop, guest, sum(spent) AS total FROM visits WHERE <visitFlag> GROUP BY shop, guest)
      SELECT one.shop AS a, count() AS b FROM sums AS one <side> JOIN sums AS other ON one.guest = other.guest AND one.shop + 1 = other.shop WHERE one.total <compare> other.total GROUP BY a;
    SELECT name, count() AS a FROM visits JOIN guests ON guest = who WHERE shop IN (SELECT site FROM shops WHERE <shopFlag>) AND fact NOT IN (SELECT id FROM facts WHERE <factFlag>) GROUP BY name`,
  ],
  correlatedQuery: [
    `SELECT id FROM facts WHERE <exists>;
    SELECT tag, count() AS a FROM facts WHERE <exists> AND <factFlag> GROUP BY tag;
    SELECT id, <exists> AS a FROM facts;
    SELECT id, <scalar> AS a FROM facts;
    SELECT id FROM facts WHERE facts.k <compare> <scalar>;
    SELECT id FROM facts WHERE <scalar> <compare> <small> OR <exists>`,
  ],
};
