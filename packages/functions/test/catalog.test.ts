import { columnFromValues, columnValues, dictionaryColumn, parseType, types } from '@mt/columns';
import { withArena } from '@mt/kernels';
import { describe, expect, test } from 'vitest';
import { builtInCatalog } from '../src/index.js';
import { bindText, catalog, context } from './evaluate.js';

const bindOn = (text: string, type: string) => bindText(text, new Map([['x', parseType(type)]])).root;

describe('the catalog', () => {
  test('has no name twice, and a description for each', () => {
    const names = catalog.functions.flatMap(({ name, aliases }) => [name, ...aliases]);
    expect(names.filter((name, index) => names.indexOf(name) !== index)).toEqual([]);
    expect(catalog.functions.filter(({ description }) => !description.endsWith('.'))).toEqual([]);
  });

  test('ignores case only where ClickHouse does', () => {
    expect(['LOWER', 'Year', 'toYear', 'toyear'].map((name) => catalog.find(name)?.name)).toEqual([
      'lower',
      'toYear',
      'toYear',
      undefined,
    ]);
  });

  test('suggests a near name', () => {
    expect(() => catalog.get('toStartOfHuor')).toThrow(
      expect.objectContaining({ code: 46, message: expect.stringContaining('toStartOfHour?') }),
    );
    expect(() => catalog.get('quantil', ['quantile'])).toThrow('Did you mean quantile?');
    expect(() => catalog.get('zzzzzz')).toThrow(/zzzzzz$/);
  });

  test("lets a caller's function replace a built-in one", () => {
    const own = { ...catalog.get('minus'), name: 'plus' };
    expect(builtInCatalog([own]).get('plus')).toBe(own);
  });

  test('names the function and the argument at fault', () => {
    expect(() => bindOn('lower(x)', 'UInt8')).toThrow(
      'In the function lower: argument 1 must be a string, but is UInt8',
    );
    expect(() => bindOn('lower(y -> y, x)', 'String')).toThrow('does not take a lambda');
  });
});

describe('dictionaries', () => {
  const quotient = bindOn('intDiv(12, x)', 'UInt8');
  const run = (keys: number[], indexes: number[], rowCount = indexes.length) =>
    withArena((arena) => {
      const columns = [
        columnFromValues(
          types.UInt8,
          indexes.map(() => 12),
        ),
        dictionaryColumn(columnFromValues(types.UInt8, keys), Uint32Array.from(indexes)),
      ];
      const result = quotient.execute(columns, rowCount, arena);
      return [result.kind, columnValues(result, quotient.type)];
    });

  test('are worked out once for each key', () => expect(run([3, 4], [0, 1, 1])).toEqual(['dictionary', [4, 3, 3]]));
  test('do not fail for a key that no row uses', () => expect(run([0, 4], [1, 1, 1])).toEqual(['fixed', [3, 3, 3]]));
  test('fail for one that a row uses', () => expect(() => run([0, 4], [1, 0, 1])).toThrow('division by zero'));
  test('may have no rows', () => expect(run([0], [])).toEqual(['fixed', []]));
});

describe('what a bound function declares', () => {
  test('whether it can fail', () => {
    const texts = ['x + 1', 'x % 2', '2 % x', 'toString(x)', 'range(x)'];
    expect(texts.map((text) => bindOn(text, 'UInt8').canThrow)).toEqual([false, false, true, false, true]);
  });

  test('what it depends on', () => {
    expect(['pi', 'now', 'rand'].map((name) => catalog.bind(name, [], context).dependsOn)).toEqual([
      'arguments',
      'statement',
      'chance',
    ]);
    expect(['now()', 'now64(3)', 'today()'].map((text) => bindText(text).constant)).toEqual([
      1709214356,
      1709214356789n,
      19782,
    ]);
    const drawn = withArena((arena) =>
      columnValues(catalog.bind('rand64', [], context).execute([], 100, arena), types.UInt64),
    );
    expect(new Set(drawn).size).toBe(100);
  });

  test.each([
    ['toDate(x)', 'DateTime', undefined, undefined, 'rising'],
    ['toYYYYMM(x)', "Nullable(DateTime('Europe/Berlin'))", undefined, undefined, 'rising'],
    ['toStartOfHour(x)', 'DateTime', undefined, undefined, 'rising'],
    ['toMonth(x)', 'Date', 19723, 20088, 'rising'],
    ['toMonth(x)', 'Date', 19723, 20089, undefined],
    ['toDate(x)', 'DateTime64(3)', undefined, undefined, 'rising'],
    ['toDate(x)', "DateTime('America/St_Johns')", 1162089000, 1162089100, undefined],
    ['x + 1', 'UInt32', undefined, undefined, 'strictly rising'],
    ['x + 1', 'UInt64', 0n, undefined, undefined],
    ['x + 1', 'UInt64', 0n, 5n, 'strictly rising'],
    ['5 - x', 'Int16', undefined, undefined, 'strictly falling'],
    ['-x', 'Float64', 0, undefined, undefined],
    ['-x', 'Nullable(UInt8)', 0, null, undefined],
    ['intDiv(x, 10)', 'UInt64', undefined, undefined, 'rising'],
    ['toUInt8(x)', 'Int32', 0, 255, 'strictly rising'],
    ['toUInt8(x)', 'Int32', 0, 256, undefined],
    ['x % 10', 'UInt8', undefined, undefined, undefined],
  ])('the monotonicity of %s on %s from %s to %s', (text, type, min, max, expected) => {
    const found = bindOn(text, type).monotonicity?.(min, max);
    expect(found && `${found.strict ? 'strictly ' : ''}${found.increasing ? 'rising' : 'falling'}`).toBe(expected);
  });
});
