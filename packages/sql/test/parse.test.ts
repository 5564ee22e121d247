import { MergeTreeError } from '@mt/bytes';
import { scaledRuns } from '@mt/testing';
import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import {
  call,
  columnName,
  type Expression,
  formatExpression,
  formatStatement,
  identifier,
  literal,
  operator,
  parseExpression,
  parseStatement,
  parseValues,
  splitStatements,
} from '../src/index.js';
import { locate } from '../src/internal.js';
import { shapeOf } from './shape.js';

describe('expressions', () => {
  test.each([
    ['a OR b AND NOT c = d + e * -f', 'or(a, and(b, not(equals(c, plus(d, multiply(e, negate(f)))))))'],
    ['a - b - c', 'minus(minus(a, b), c)'],
    ['a ? b : c ? d : e', 'if(a, b, if(c, d, e))'],
    ['a = b IS NULL', 'isNull(equals(a, b))'],
    ['t.1.2 + .5', 'plus(tupleElement(tupleElement(t, 1), 2), 0.5)'],
    ['interval + date', 'plus(interval, date)'],
    ['1st - 1', 'minus(1st, 1)'],
  ])('%s is %s', (text, name) => expect(columnName(parseExpression(text))).toBe(name));

  test('literals lose nothing', () => {
    expect(parseExpression('-9223372036854775808')).toMatchObject({ value: -(2n ** 63n) });
    expect(parseExpression('-0.10')).toMatchObject({ value: -0.1, text: '-0.10' });
    expect(parseExpression('18446744073709551617')).toMatchObject({ value: 2 ** 64, text: '18446744073709551617' });
    expect(parseExpression("'\\xFFé\\%'")).toMatchObject({ value: Uint8Array.of(255, 0xc3, 0xa9, 92, 37) });
  });

  test('nodes know where they start', () => {
    const text = 'f(a,\n  b + 1)';
    expect(locate(text, parseExpression(text).args[1].position)).toEqual({ line: 2, column: 3 });
  });

  test('a parameter that is an identifier stays one name', () => {
    const { query } = parseStatement('SELECT 1 FROM {t:Identifier}', { identifierParameter: () => 'a; DROP' });
    expect(query.from.source.table.name).toBe('a; DROP');
    expect(() => parseStatement('DROP TABLE {t:Identifier}')).toThrow(expect.objectContaining({ code: 456 }));
  });

  test('any tree is read back from its text', () => {
    const name = fc.oneof(
      fc.string({ unit: 'grapheme', minLength: 1, maxLength: 4 }),
      fc.constantFrom('a', 'null', 'from', 'not', 'and', 'in', 'as', 'case', 'is', 'distinct'),
    );
    const value = fc.oneof(
      fc.bigInt(-(2n ** 63n), 2n ** 64n - 1n),
      fc.double(),
      fc.uint8Array(),
      fc.boolean(),
      fc.constant(null),
    );
    const { tree } = fc.letrec<{ tree: Expression }>((tie) => ({
      tree: fc.oneof(
        { maxDepth: 4 },
        value.map(literal),
        name.map((part) => identifier(part)),
        fc
          .tuple(fc.constantFrom('not', 'negate', 'isNull', 'array', 'tuple'), tie('tree'))
          .map((parts) => operator(...parts)),
        fc
          .tuple(
            fc.constantFrom('minus', 'multiply', 'and', 'in', 'like', 'arrayElement', 'tupleElement'),
            tie('tree'),
            tie('tree'),
          )
          .map((parts) => operator(...parts)),
        fc.tuple(tie('tree'), name).map(([argument, alias]) => ({ ...call('f', argument), alias })),
      ),
    }));
    fc.assert(
      fc.property(tree, (expression) => {
        expect(shapeOf(parseExpression(formatExpression(expression)))).toEqual(shapeOf(expression));
      }),
      scaledRuns(3000),
    );
  });
});

describe('statements', () => {
  test("reads ClickHouse 18.16's metadata", () => {
    const text =
      'ATTACH TABLE t\n(\n    d Date, \n    `n.a` Array(UInt8), \n    s String DEFAULT CAST(1 AS String)\n)\nENGINE = MergeTree(d, (d, s), 8192)\n';
    const { attach, columns, storage } = parseStatement(text);
    expect([attach, columns.map(({ name }) => name), storage.engine.args.map(columnName)]).toEqual([
      true,
      ['d', 'n.a', 's'],
      ['d', '(d, s)', '8192'],
    ]);
  });

  test('inline data is not read as SQL', () => {
    expect(parseStatement('INSERT INTO t FORMAT TSV\n\t"é\n').source).toEqual({
      kind: 'data',
      format: 'TSV',
      data: '\t"é\n',
    });
    expect(parseStatement('INSERT INTO t FORMAT CSV;').source.data).toBe('');
  });

  test('VALUES gives rows of expressions', () => {
    const rows = [...parseValues("(1, -2.50, 'a', NULL), /* c */ ('it''s', 1 + 1, [1], {'k': 1},) (DEFAULT);")];
    expect(rows.map((row) => row.map(formatExpression))).toEqual([
      ['1', '-2.5', "'a'", 'NULL'],
      ["'it\\'s'", '1 + 1', '[1]', "map('k', 1)"],
      ['DEFAULT'],
    ]);
    expect(() => [...parseValues('(1),\n(2 3)')]).toThrow('line 2, column 4');
    expect(() => [...parseValues('(1); SELECT 1')]).toThrow('a row of values');
  });

  test('a script is cut at semicolons outside quotes, comments and data', () => {
    const statements = [
      "SELECT ';' /* ; */",
      "INSERT INTO t VALUES (';')",
      'INSERT INTO t FORMAT JSONEachRow {"a":";\'"}',
    ];
    const csv = "INSERT INTO t FORMAT CSV\na;'b\n";
    expect(splitStatements(`${statements.join(';; -- ;\n')};${csv}\nSELECT 'open; SELECT 2`)).toEqual([
      ...statements,
      csv,
      "SELECT 'open; SELECT 2",
    ]);
  });

  test('ends JSON rows at an empty line that no row follows', () => {
    const insert = 'INSERT INTO t FORMAT JSONEachRow\n\n{"a": 1,\n\n"b": 2}\n\n{"a": 2}';
    expect(splitStatements(`${insert}\n\nSELECT 1; SELECT 2`)).toEqual([insert, 'SELECT 1', 'SELECT 2']);
  });
});

describe('errors', () => {
  test.each([
    ['SELECT a,\n  b + FROM t', 62, 'line 2, column 7: expected an expression, found «FROM t»'],
    ['SELECT f(a', 62, 'expected a comma or ), found the end of the text'],
    ["SELECT 'a", 62, 'column 8: expected this quote to be closed'],
    ['SELECT 1; SELECT 2', 62, 'only one statement'],
    ['SELEC 1', 62, 'expected a statement'],
    ['CREATE TABLE t (a) ENGINE = Log', 62, 'a type for the column a'],
    ['UNDROP TABLE t', 48, 'UNDROP is not supported'],
  ])('%s', (text, code, message) => {
    expect(() => parseStatement(text)).toThrow(
      expect.objectContaining({ code, message: expect.stringContaining(message) }),
    );
  });

  test.each([
    '(',
    '[',
    'f(',
    'NOT ',
    '- ',
    '1 + ',
    'a[1].1 * ',
    'x -> ',
    '(SELECT ',
    '* FROM (SELECT ',
    'a ? b : ',
    'CASE WHEN ',
    'a BETWEEN 1 AND ',
    '1::Array(',
    '1 UNION ALL SELECT 1 EXCEPT SELECT ',
  ])('nesting of %s is bounded', (piece) => {
    const repeated = piece === '1::Array(' ? `1::${'Array('.repeat(20000)}` : piece.repeat(20000);
    expect(() => parseStatement(`SELECT ${repeated}1`)).toThrow(expect.objectContaining({ code: 306 }));
  });

  test('long lists are not deep', () => {
    const text = `SELECT ${Array.from({ length: 5000 }, (_, index) => `(a = ${index})`).join(' OR ')}${' UNION ALL SELECT 1'.repeat(5000)}`;
    expect(formatStatement(parseStatement(text), { oneLine: true })).toBe(text);
  });

  test('any run of tokens gives a tree or our own error', () => {
    const tokens =
      "SELECT FROM AS IN NOT BY ORDER WITH CAST INTERVAL TRIM EXTRACT DAY COLUMN ADD TTL INDEX a 1 0x 1e 'x' ' ` ( ( ) ) [ ] { } , . * - -> :: : = ;".split(
        ' ',
      );
    const opening = fc.constantFrom('SELECT', 'CREATE TABLE t', 'ALTER TABLE t', 'INSERT INTO t', 'SHOW', 'WITH');
    fc.assert(
      fc.property(opening, fc.array(fc.constantFrom(...tokens)), (first, rest) => {
        try {
          formatStatement(parseStatement([first, ...rest].join(' ')));
        } catch (error) {
          expect(error).toBeInstanceOf(MergeTreeError);
        }
      }),
      scaledRuns(5000),
    );
  });
});
