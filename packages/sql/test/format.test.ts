import { readFileSync } from 'node:fs';
import { resolve } from 'node:path';
import { type ClickHouse, openClickHouse } from '@mt/testing';
import { afterAll, beforeAll, expect, test } from 'vitest';
import { columnName, formatStatement, parseExpression, parseStatement, quoteString } from '../src/index.js';
import { shapeOf } from './shape.js';

const lines = (text: string) => text.trim().split(/\n\s*/);

/** Laid out exactly as ClickHouse lays them out. */
const SAME_LAYOUT = lines(String.raw`
  select a+b*c-(d+e), -a, -(1), - -1, not a and b or c, a and (b and c), not a = b, a||b||c, a%b, a div b, a<=>b
  select a in (1,2), a in (1), a in t, a not in (select 1), a global in (1,2), a not ilike 'x', a regexp 'x', a is not null
  select a[1], (a+b).1, (a,b), tuple(a), [a,1], f((x,y) -> x + y, z), a between 1 and 2, a not between 1 and 2, a?b:c
  select case a when 1 then 2 end, case when a then 2 else 3 end, 1.0, 1e100, 1e-7, inf, nan, 0x10, 1_000, 18446744073709551616
  select cast(a as Decimal(9,2)), a::UInt8, 1.10::Decimal(9,2), [1,2]::Array(UInt8), interval 1 day, interval '2 day'
  select extract(year from d), substring(a from 1 for 2), trim(both 'x' from a), date '2020-01-01', position('a' in b)
  select count(distinct a), sum(a) filter (where b), dateDiff(day,a,b), quantile(0.5)(a), any(a) ignore nulls, {p:UInt8}
  select 'it''s\n\x41\d', x'4142', $$a'b$$, "a b", t."select", (a as b)+1, a c, exists(select 1), a > all (select 1)
  select t.*, * except (a,b) replace (a+1 as c) apply(sum), columns('a'), columns(a,b) /* a /* nested */ comment */ -- end
  select sum(a) over (partition by b order by c desc rows 1 preceding), sum(a) over w from t window w as (order by a) qualify z
  with 1 as a, t as (select 1) select distinct a from db.t x final sample 0.5 offset 1/10 left array join a as b, c prewhere a where b
  select 1 from a any left join (select 1) u using (a,b) join v on a=b and c, w cross join numbers(10) full join x using y
  select a group by rollup(a,b) with totals having c order by a desc nulls first collate 'en', b with fill from 1 to 2 step 1
  select a group by grouping sets ((a,b),a,()) limit 1,2 by a limit 3 offset 4 settings a=1,b='x'
  select distinct on (a) b from t order by ALL offset 1 row fetch first 2 rows only
  select 1 union all select 2 union all select 3 into outfile 'x' format CSV settings z=1
  insert into t (a,b) settings a=1 select 1
  create or replace table db.t (a UInt8 not null default 1 comment 'x' codec(Delta, ZSTD(1)) ttl d + 1 settings (s=1), b alias a+1) engine=Log
  create table t (c Tuple(a UInt8, b Array(Tuple(x String))) ephemeral, n Nested(a UInt8), e Enum8('a'=1,'b'=-2)) engine=Null
  create table t (a Int, index i a+1 type set(10) granularity 2, projection p (select * order by a,b), constraint c check a>0, primary key a) engine=MergeTree()
  create table t engine=MergeTree partition by f(d) order by a desc sample by a ttl d delete where a=1, d to disk 'x', d group by a set b=max(b), d recompress codec(ZSTD) settings x=1 comment 'hi'
  create temporary table if not exists t as u engine=Log
  create materialized view if not exists v to t (a UInt8) as select a,b from x
  create materialized view v engine=Memory populate definer=default sql security definer as select 1
  create database d engine=Atomic comment 'x'
  alter table t add column if not exists a UInt8 after b, drop column c, rename column a to b, modify column a remove ttl, clear column a in partition 1
  alter table t update a=1,b=2 in partition 1 where c, delete where 1, modify ttl d+1 settings e=1
  alter table t modify setting a=1, b=2
  alter table t reset setting c, d
  alter table t drop partition id 'x', detach part 'p', attach partition all from u, move partition 1 to table u, freeze with name 'n'
  alter table t add index i a type minmax after j, materialize index i, drop projection if exists p, modify order by (a,b), materialize ttl
  delete from t where a
  update t set a=1 where b
  drop table if exists a, b sync
  detach table t permanently
  rename table a to b, c to d
  exchange tables a and b
  optimize table t partition 1 final deduplicate by a, b
  check table t
  set a=1, b='x'
  use d
  system stop merges db.t
  explain indexes=1 select 1
  show tables from d not like 'a%'
  show create t
  desc t
  exists t
`);

const OTHERS = lines(`
  (select 1 union distinct select 2) intersect select 3 except select 4
  select top 3 with ties a from t order by a with fill interpolate (b as b + 1)
  create table t (a Int primary key, b double precision) engine=MergeTree order by (a desc, b) empty as select 1
  create function f as (x, y) -> x + y
  create index i on t (a) type minmax
  insert into t from infile 'x.csv' compression 'gzip' format CSV
  insert into function file('x') values (1)
  kill mutation where 1 sync
  show full columns from db.t
`);

let clickHouse: ClickHouse;
beforeAll(() => {
  clickHouse = openClickHouse();
});
afterAll(() => clickHouse.close());

test.each(SAME_LAYOUT)('lays out as ClickHouse does: %s', async (text) => {
  expect(formatStatement(parseStatement(text), { prettyTypes: true })).toBe(
    await clickHouse.text(`SELECT formatQuery(${quoteString(text)})`, 'TSVRaw'),
  );
});

test.each([...SAME_LAYOUT, ...OTHERS])('reads back what it wrote: %s', (text) => {
  const statement = parseStatement(text);
  for (const oneLine of [false, true])
    expect(shapeOf(parseStatement(formatStatement(statement, { oneLine })))).toEqual(shapeOf(statement));
});

test('rewrites a metadata file byte for byte', async () => {
  await clickHouse.text('CREATE DATABASE d');
  await clickHouse.text(`CREATE TABLE d.t (d Date, \`a b\` Nullable(Decimal(9,2)) CODEC(ZSTD), n Nested(x UInt8), p Tuple(a UInt8, b String),
    INDEX i d + 1 TYPE minmax, PROJECTION q (SELECT d, count() GROUP BY d))
    ENGINE = MergeTree PARTITION BY toYYYYMM(d) ORDER BY (d, p) TTL d + INTERVAL 1 YEAR`);
  await clickHouse.text(
    'CREATE MATERIALIZED VIEW d.v ENGINE = SummingMergeTree ORDER BY d AS SELECT d, count() c FROM d.t GROUP BY d',
  );
  const paths = await clickHouse.text("SELECT metadata_path FROM system.tables WHERE database = 'd'");
  expect(paths.split('\n')).toHaveLength(3);
  for (const path of paths.split('\n')) {
    const text = readFileSync(resolve(clickHouse.directory, path), 'utf8');
    expect(`${formatStatement(parseStatement(text))}\n`).toBe(text);
  }
});

test('names columns as ClickHouse does', async () => {
  const texts = lines(String.raw`
    1 in (1, 2)
    [1, 1 + 1]
    (1.0, -1, -(1), 'a\n''', null, true)
    arrayMap(x -> x + 1, [1])
    count(*)
    quantile(0.5)(1)
    (1 as z) + 1
    1::UInt8
    sum(1) over (order by 1 rows 1 preceding)
    dummy between 0 and 2
  `);
  const output = await clickHouse.text(`SELECT ${texts} GROUP BY dummy`, 'JSONCompactEachRowWithNames');
  expect(texts.map((text) => columnName(parseExpression(text)))).toEqual(JSON.parse(output.split('\n')[0]));
});
