// Expressions, and queries on `facts` alone or with `kinds`.

/** The choices for each hole, such as `<int>`. The first string has those that hold no hole of the same kind. */
export const ONE_TABLE = {
  small: ['-1; 0; 1; 2; 3; 5'],
  count: ['1; 2; 3; 7'],
  order: ['ASC; DESC; ASC NULLS FIRST; DESC NULLS FIRST'],
  compare: ['=; !=; <; <=; >; >='],
  int: [
    'id; facts.k; n; length(list); length(s)',
    `<int> + <small>; <int> * <int>; <int> % 3; -<int>; intDiv(<int>, 2); if(<flag>, <int>, <small>); ifNull(<int>, 9); toDayOfMonth(day);
    CASE WHEN <flag> THEN <int> WHEN <flag> THEN 1 END; CASE <int> WHEN 1 THEN 10 WHEN 2 THEN <int> ELSE 0 END; list[<count>];
    arrayCount(x -> x < <int>, list); <int> + (SELECT max(m) FROM kinds WHERE k < <small>); coalesce(n, <int>)`,
  ],
  text: [
    's; tag',
    "concat(<text>, <text>); upper(<text>); toString(<int>); substring(<text>, 1, 2); nullIf(<text>, 'ant'); if(<flag>, <text>, 'x')",
  ],
  key: [
    'facts.k; n; s; tag; toStartOfMonth(day); list; id % 4',
    '<int>; <text>; <flag>; toMonday(day + 7); price > 100',
  ],
  flag: [
    `facts.k <compare> <small>; n <compare> <small>; s <compare> 'bee'; tag = 'red'; f <compare> 1.5; day <compare> '2024-02-10'; n IS NULL;
    price <compare> 99.5; s LIKE 'be%'; has(list, <count>); toYYYYMM(day) <compare> 202402; facts.k <compare> 1.5`,
    `<flag> AND <flag>; <flag> OR <flag>; NOT <flag>; <int> <compare> <int>; <int> BETWEEN <small> AND 4; <int> IN (<small>, 4, NULL);
    <int> NOT IN (<small>, <small>); <text> IN ('ant', 'red'); (facts.k, s) IN ((1, 'ant'), (<small>, 'bee')); (facts.k, s) <compare> (<small>, 'bee');
    (facts.k, n) <compare> (<small>, 2); nullIn(n, (<small>, NULL)); notNullIn(n, (<small>, 4));
    <int> IN (SELECT m FROM kinds WHERE k <compare> <small>); <text> NOT IN (SELECT label FROM kinds WHERE m > <small>);
    EXISTS (SELECT 1 FROM kinds WHERE m > <count>); <int> IS NOT NULL; ifNull(n, <count>) <compare> <small>; n <=> <count>; (<flag>) = <nulls>;
    day <compare> toDateTime('2024-02-10 12:00:00'); indexOf(list, <count>) <compare> <small>; arrayExists(x -> x = <count>, list); <text> <compare> <text>`,
  ],
  // ClickHouse keeps a constant key in the rows of totals and of grouping sets that should lack it.
  varying: ['facts.k; n; s; tag; list; id % 4; upper(tag); n + <small>; price > 100'],
  total: [
    'count(); sum(facts.k); max(f)',
    `count(<int>); sum(<int>); min(<key>); max(<text>); round(avg(<int>), 6); sum(price); sum(f); uniqExact(<key>); count(DISTINCT <int>); countIf(<flag>);
    sumIf(<int>, <flag>); argMax(<key>, id); arraySort(groupArray(<int>)); sumArray(list); minOrNull(<int>); quantileExact(0.5)(<int>);
    sum(<int>) FILTER (WHERE <flag>); sumDistinct(<int>); maxIf(day, <flag>); sumForEach(list)`,
  ],
  frame: [
    `ROWS BETWEEN <count> PRECEDING AND CURRENT ROW; ROWS BETWEEN CURRENT ROW AND UNBOUNDED FOLLOWING; ROWS UNBOUNDED PRECEDING;
    ROWS BETWEEN 1 FOLLOWING AND <count> FOLLOWING; ROWS BETWEEN <count> PRECEDING AND <count> FOLLOWING`,
  ],
  window: [
    `row_number() OVER (PARTITION BY <key> ORDER BY <key> <order>, id); rank() OVER (ORDER BY <key> <order>); <total> OVER (PARTITION BY <key>);
    dense_rank() OVER (PARTITION BY <key> ORDER BY <key>); sum(<int>) OVER (PARTITION BY <key> ORDER BY id <order> <frame>);
    min(<key>) OVER (ORDER BY id <frame>); count() OVER (ORDER BY facts.k RANGE BETWEEN <count> PRECEDING AND 1 FOLLOWING);
    lagInFrame(<int>, <count>) OVER (PARTITION BY <key> ORDER BY id); last_value(<key>) OVER (ORDER BY id <frame>);
    round(avg(<int>) OVER (ORDER BY <key> <order>), 6); ntile(<count>) OVER (ORDER BY id); lead(<int>) OVER (ORDER BY id)`,
  ],
  side: ['INNER; LEFT; RIGHT; FULL'],
  on: [
    'facts.k = kinds.k; n = m; s = label; tag = label AND n = m',
    'toInt32(<int>) = kinds.k; <on> AND <flag>; <on> AND m <compare> <small>; <on> AND day <compare> since; facts.k = kinds.k OR s = label',
  ],
  nulls: ['0; 1'],
  where: ['WHERE <flag>; WHERE <flag> AND <flag>; PREWHERE <flag>; '],
  setOperator: ['UNION ALL; UNION DISTINCT; INTERSECT DISTINCT; EXCEPT DISTINCT'],
  plainQuery: [
    `SELECT id, <key> AS a, <int> AS b FROM facts <where>;
    SELECT count() FROM facts <where>;
    SELECT <total> AS a, <total> AS b FROM facts <where>;
    SELECT DISTINCT <key> AS a, <key> AS b FROM facts <where>;
    SELECT <key> AS a, id FROM facts <where> ORDER BY a <order>, id LIMIT <count> OFFSET <count>;
    SELECT <key> AS a FROM facts <where> ORDER BY a <order> LIMIT <count> WITH TIES;
    SELECT <key> AS a, id FROM facts <where> ORDER BY id <order> LIMIT <count> BY a;
    SELECT <key> AS a, <total> AS b, <total> AS c FROM facts <where> GROUP BY a;
    SELECT tag, <total> AS b FROM facts <where> GROUP BY tag HAVING count() > <count>;
    SELECT <varying> AS a, <total> AS b FROM facts WHERE <flag> OR id = 0 GROUP BY a WITH TOTALS;
    SELECT <varying> AS a, day AS b, <total> AS c, grouping(a, b) AS d FROM facts <where> GROUP BY ROLLUP(a, b) SETTINGS group_by_use_nulls = <nulls>;
    SELECT <varying> AS a, f AS b, <total> AS c FROM facts <where> GROUP BY GROUPING SETS ((a), (b), ());
    SELECT id, <window> AS a, <window> AS b FROM facts <where>;
    SELECT id, <window> AS a FROM facts QUALIFY row_number() OVER (PARTITION BY <key> ORDER BY id) <= <count>;
    SELECT id, facts.k, kinds.k, <key> AS a, m, label FROM facts <side> JOIN kinds ON <on> SETTINGS join_use_nulls = <nulls>;
    SELECT id, m, since FROM facts <side> JOIN kinds ON <on> WHERE <flag> SETTINGS join_use_nulls = <nulls>;
    SELECT id, k, label FROM facts <side> JOIN kinds USING (k) WHERE k <compare> <small> SETTINGS join_use_nulls = <nulls>;
    SELECT label, <total> AS a FROM facts <side> JOIN kinds ON <on> GROUP BY label;
    SELECT id FROM facts LEFT SEMI JOIN kinds ON <on>;
    SELECT id FROM facts LEFT ANTI JOIN kinds ON <on>;
    SELECT id, since FROM facts ASOF LEFT JOIN kinds ON s = label AND day >= since WHERE <flag>;
    SELECT id, item, <int> AS a FROM facts LEFT ARRAY JOIN list AS item WHERE <flag> OR item > 1;
    SELECT arrayJoin(list) AS item, <total> AS a FROM facts <where> GROUP BY item;
    SELECT <int> AS a FROM facts <where> <setOperator> SELECT m FROM kinds;
    WITH totals AS (SELECT <int> AS a, <total> AS b FROM facts <where> GROUP BY a) SELECT * FROM totals WHERE a <compare> <small>;
    SELECT * FROM (SELECT id, <int> AS a, <window> AS b FROM facts <where>) WHERE a <compare> <small>;
    SELECT * FROM (SELECT id, <int> AS a FROM facts ORDER BY id LIMIT 20) WHERE a <compare> <small>;
    SELECT k AS a, count() AS b FROM facts <where> GROUP BY a ORDER BY a WITH FILL FROM -4 TO 9 STEP <count>`,
  ],
};
