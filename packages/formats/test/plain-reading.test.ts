// No guess overrides a file that reads cleanly, drops a row that could be data, or changes text.
import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { blockOf, fieldsOf, fileOf, formats, readValues, write } from './helpers.js';

async function inferred(data, { name = 'data', ...rest } = {}) {
  const source = fileOf(data, name);
  const options = { timeZone: 'UTC', guesses: true, ...rest };
  const format = formats.nameForFile(name) ?? (await formats.nameForContent(source));
  const { fields, read } = await formats.forReading(format).infer(source, options);
  const blocks = [];
  for await (const block of read({ ...options, fields })) blocks.push(block);
  return {
    names: fields.map((field) => field.name).join(),
    rows: (await write('Values', fields, blocks)).toString('latin1'),
  };
}

const latin1 = (text) => Buffer.from(text).toString('latin1');

test.each([
  ['id,note\n1,ok\n2,late; sorry\n', 'id,note', "(1,'ok'),(2,'late; sorry')"],
  ['id,tags\n1,a;b;c\n2,d;e;f\n', 'id,tags', "(1,'a;b;c'),(2,'d;e;f')"],
  ['1,a|b|c\n2,d|e|f\n', 'c1,c2', "(1,'a|b|c'),(2,'d|e|f')"],
  ['1,2;3\n4,5;6\n', 'c1,c2', "(1,'2;3'),(4,'5;6')"],
  ['1;2,5\n2;3,5\n', 'c1,c2', '(1,2.5),(2,3.5)'],
  ['name;price, net\nx;1,5\n', 'name,price, net', "('x',1.5)"],
  ['id\tplace\n1\tdock, west, upper\n', 'id,place', "(1,'dock, west, upper')"],
  ['note\nlate; sorry\nok; fine\nno; yes\n', 'note', "('late; sorry'),('ok; fine'),('no; yes')"],
  ['note\nhello, world\nyes, please\n', 'note', "('hello, world'),('yes, please')"],
  ['tool,bay\nsaw,east,\ndrill,west,\n', 'tool,bay', "('saw','east'),('drill','west')"],
  ['a,b,c\nx,,\nfoo,bar,baz\nq,r,s\n', 'a,b,c', "('x',NULL,NULL),('foo','bar','baz'),('q','r','s')"],
  ['1,,\nx,y,z\n', 'c1,c2,c3', "('1',NULL,NULL),('x','y','z')"],
  ['bob,NA\nann,5\n', 'c1,c2', "('bob',NULL),('ann',5)"],
  ['bob,bob@example.com\nann,ann@example.com\n', 'c1,c2', "('bob','bob@example.com'),('ann','ann@example.com')"],
  ['x,2023,2024\ny,2020,2021\n', 'c1,c2,c3', "('x',2023,2024),('y',2020,2021)"],
  ['kind,other\nString,Date\nx,y\n', 'kind,other', "('String','Date'),('x','y')"],
  ['name\nx\n""\ny\n', 'name', "('x'),(''),('y')"],
  ['Staff list\nname,city\nbob,paris\n', 'name,city', "('bob','paris')"],
  ['Report\nid;n\n1;2\n', 'id,n', '(1,2)'],
  ['"id","n"\n"1","2.50"\n', 'id,n', '(1,2.5)'],
  ['"id","n"\n1,"2.50"\n', 'id,n', "(1,'2.50')"],
  ['"name","city"\n"Ann","Paris"\n', 'name,city', "('Ann','Paris')"],
  ['{"data":[{"a":1}],"id":1}\n{"data":[{"a":2}],"id":2}', 'data,id', '([(1)],1),([(2)],2)'],
  ['"name","role"\n"Ann","cook"\n"Bob","smith"\n', 'name,role', "('Ann','cook'),('Bob','smith')"],
  ['?\t?\nx\t\\N\n\t\ny\tZ\n', 'c1,c2', "('?','?'),('x',NULL),('',''),('y','Z')"],
  ['1\t\n2\t5\n3\t\\N\n', 'c1,c2', "(1,''),(2,'5'),(3,NULL)"],
  ['name\tprice (€)\nx\t\ny\t5\n', 'name,price (€)', "('x',NULL),('y',5)"],
  ['1,"{}"\n2,\\N\n', 'c1,c2', "(1,'{}'),(2,NULL)"],
  ['"hello"\n', 'c1', "('hello')"],
  ['{"rows":1,"data":[{"a":1}]}', 'a', '(1)'],
  ['{"data":[{"a":1},{"a":2}],"rows":2}', 'a', '(1),(2)'],
  ['{"data":[{"a":1}],"id":2}', 'data,id', '([(1)],2)'],
  ['first name,,\nann,x,y\nbob,y,z\n', 'first name,c2,c3', "('ann','x','y'),('bob','y','z')"],
  ['x\n1\n\n2\n', 'x', '(1),(NULL),(2)'],
  ['x\na\nb\n\n', 'x', "('a'),('b')"],
  ['x\n1e21\n1.5\n', 'x', '(1e21),(1.5)'],
])('%j', async (data, names, rows) => {
  expect(await inferred(data)).toEqual({ names, rows });
});

test('rows that grow wider are an error, or are all kept', async () => {
  const data = 'tool,bay\nsaw,east\ndrill,west,spare\nfile,north,worn\nvice,south,new\n';
  await expect(inferred(data)).rejects.toThrow('line 3');
  const { rows } = await inferred(data, { settings: { input_format_csv_allow_variable_number_of_columns: 1 } });
  expect(rows).toMatch(/^\('saw','east',NULL\),\('drill','west','spare'\)/);
});

test('a table with a stray line is not read as one column', async () => {
  await expect(inferred('```\nname,city\nann,paris\nbob,rome\n```\n')).rejects.toThrow(
    'line 1, column c2: Expected 2 fields, found 1',
  );
});

test('a row that happens to hold the names of columns is no header', async () => {
  const read = (data) => readValues('CSV', data, 'id UInt8, a String, b String', { guesses: true });
  expect(await read('1,x,y\n2,a,b\n')).toBe("(1,'x','y'),(2,'a','b')");
  expect(await read('1,a,b\n')).toBe("(1,'a','b')");
});

test.each([
  ['10.100.200.101', '192.168.100.200'],
  ['1.234.567', '12.345.678'],
  ['612 345 678', '699 111 222'],
  ['(1)', '(2)'],
  ['2019', '2020-'],
  ['1.10.12', '13.2.10'],
  ['2024.1.2', '2024.10.3'],
  ['40-11-10', '60-01-20'],
  ['12DEC34', '01JAN99'],
  ['2023-02-28', '2023-02-30'],
  ['2023-02-28 10:00:00', '2023-02-28 25:00:00'],
  ['Nan', 'Infinity'],
  ['123456789012345678.25', '1.5'],
])('%s and %s stay text', async (first, second) => {
  const rows = `(1,'${first}'),(2,'${second}')`;
  expect((await inferred(`id,x\n1,${first}\n2,${second}\n`)).rows).toBe(rows);
  expect((await inferred(`{"id":1,"x":"${first}"}{"id":2,"x":"${second}"}`)).rows).toBe(rows);
});

test('an address says nothing of how other columns write numbers', async () => {
  expect((await inferred('host\tload\n192.168.100.200\t1.234\n')).rows).toBe("('192.168.100.200',1.234)");
  expect((await inferred('id;people\n1;1.234.567\n')).rows).toBe('(1,1234567)');
});

test.each([
  ['a.csv', '"ann","paris"\n"bob","rome"\n', 'CSVWithNames if it is a header, and CSV if not'],
  ['a.tsv', 'ann\tparis\nbob\trome\n', 'TSVWithNames if it is a header, and TSV if not'],
])('%s, which may or may not have a header, is refused', async (name, data, message) => {
  await expect(inferred(data, { name })).rejects.toThrow(message);
});

test.each([
  ['n\n', '1\n', '01067\n', "'01067' would change as Int64"],
  ['n\n', '1.5\n', '9007199254740993\n', 'would change as Float64'],
  ['n\n', '2024-01-01 00:00:00\n', '2024-01-01 00:00:00.5\n', 'would change as DateTime'],
  ['', '{"a":1}\n', '{"a":1,"b":2}\n', 'lack "b"'],
  ['', '{"a":{"x":1}}\n', '{"a":{"y":2}}\n', 'Cannot parse'],
])('past the rows that inference read, %j%j then %j is refused', async (header, row, late, message) => {
  const settings = { input_format_max_bytes_to_read_for_schema_inference: 1 };
  const padded = row.replace('\n', `${' '.repeat(400)}\n`);
  await expect(inferred(header + padded.repeat(3000) + late, { settings })).rejects.toThrow(message);
});

test('a list of objects fills the arrays of a Nested column', async () => {
  const data = '{"id":1,"n":[{"a":1,"b":"x"},{"b":"y"}]}\n{"id":2}';
  const structure = 'id UInt8, `n.a` Array(UInt8), `n.b` Array(LowCardinality(String))';
  expect(await readValues('JSONEachRow', data, structure)).toBe("(1,[1,0],['x','y']),(2,[],[])");
});

test('Shift JIS is decoded, and binary strings are not', async () => {
  const tokyo = Buffer.from('938c8b9e82cc82d082c682cd82a282e982cc82c582b7', 'hex');
  const rows = Buffer.concat(new Array(5).fill([Buffer.from('\n1,'), tokyo]).flat());
  expect((await inferred(Buffer.concat([Buffer.from('id,s'), rows]))).rows).toContain(latin1('東京'));
  expect((await inferred(Buffer.from('1,"\x9d\xd4\xe4\x15"\n', 'latin1'), { name: 'a.csv' })).rows).toBe(
    "(1,'\x9d\xd4\xe4\x15')",
  );
});

describe('what we export reads back the same by inference', () => {
  const WORDS = String.raw`a id NA NULL None true 1 01067 1.50 1,234 (5) 5- 1e5 14.03.2024 01/02/2024 2023-02-30 10.0.0.1 String sep=; \N é 😀`;
  const piece = fc.constantFrom(...WORDS.split(' '), ...' ,;|\t\n\r"\'\\[]{}():\0');
  const text = fc.oneof(
    fc.array(piece, { maxLength: 4 }).map((pieces) => pieces.join('')),
    fc.string({ unit: 'grapheme' }),
  );
  const table = fc.array(fc.tuple(text, text), { minLength: 1, maxLength: 5 });
  // A column of nothing but `[]` is an array, and without quotes one of nothing but `1` is a number.
  const isLiteral = (value) => /^[[{].*[\]}]$/s.test(value);
  const endings = {
    CSV: 'csv',
    CSVWithNames: 'csv',
    CSVWithNamesAndTypes: 'csv',
    TSV: 'tsv',
    TSVWithNamesAndTypes: 'tsv',
    TSVWithNames: 'tsv',
    JSONEachRow: 'jsonl',
    JSON: 'json',
  };

  test.each(Object.entries(endings))('%s', (format, ending) =>
    fc.assert(
      fc.asyncProperty(table, fc.nat(2), async (given, idPlace) => {
        const isOpen = (place) => ending === 'tsv' || (ending === 'csv' && given.every((row) => isLiteral(row[place])));
        const rows = isOpen(0) || isOpen(1) ? [...given, ['some text', 'more']] : given;
        const fields = fieldsOf(['a String', 'b String'].toSpliced(idPlace, 0, 'id Int64').join());
        const texts = [0, 1].map((place) => rows.map((row) => Buffer.from(row[place])));
        const block = blockOf(
          fields,
          texts.toSpliced(
            idPlace,
            0,
            rows.map((_, row) => BigInt(row)),
          ),
        );
        const found = await inferred(await write(format, fields, [block]), { name: `data.${ending}` });
        expect(found.rows).toBe((await write('Values', fields, [block])).toString('latin1'));
      }),
    ),
  );

  test('CSV of nothing but strings, unless its first row could be a header', () =>
    fc.assert(
      fc.asyncProperty(table, async (given) => {
        const rows = [...given, ['some text', 'more']];
        const fields = fieldsOf('a String, b String');
        const block = blockOf(
          fields,
          [0, 1].map((place) => rows.map((row) => Buffer.from(row[place]))),
        );
        const found = await inferred(await write('CSV', fields, [block]), { name: 'data.csv' }).catch((error) => error);
        if (found instanceof Error) expect(found.message).toContain('could be a header or data');
        else expect(found.rows).toBe((await write('Values', fields, [block])).toString('latin1'));
      }),
    ));
});
