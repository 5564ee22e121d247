/** How tightly operators bind, loosest first. */
export const PRECEDENCE = {
  any: 0,
  ternary: 1,
  or: 2,
  and: 3,
  not: 4,
  isNull: 5,
  between: 6,
  comparison: 7,
  concat: 8,
  sum: 9,
  product: 10,
  negate: 11,
} as const;

export interface BinaryOperator {
  readonly spelling: string;
  readonly functionName: string;
  readonly precedence: number;
}

function level(precedence: number, functionNames: Record<string, string>): BinaryOperator[] {
  return Object.entries(functionNames).map(([spelling, functionName]) => ({ spelling, functionName, precedence }));
}

/** Of several spellings of a function, the first is the one that is printed. */
export const BINARY_OPERATORS: readonly BinaryOperator[] = [
  ...level(PRECEDENCE.or, { OR: 'or' }),
  ...level(PRECEDENCE.and, { AND: 'and' }),
  ...level(PRECEDENCE.comparison, {
    '=': 'equals',
    '==': 'equals',
    '!=': 'notEquals',
    '<>': 'notEquals',
    '<': 'less',
    '>': 'greater',
    '<=': 'lessOrEquals',
    '>=': 'greaterOrEquals',
    '<=>': 'isNotDistinctFrom',
    LIKE: 'like',
    ILIKE: 'ilike',
    'NOT LIKE': 'notLike',
    'NOT ILIKE': 'notILike',
    REGEXP: 'match',
    IN: 'in',
    'NOT IN': 'notIn',
    'GLOBAL IN': 'globalIn',
    'GLOBAL NOT IN': 'globalNotIn',
  }),
  ...level(PRECEDENCE.isNull, { 'IS DISTINCT FROM': 'isDistinctFrom', 'IS NOT DISTINCT FROM': 'isNotDistinctFrom' }),
  ...level(PRECEDENCE.concat, { '||': 'concat' }),
  ...level(PRECEDENCE.sum, { '+': 'plus', '-': 'minus' }),
  ...level(PRECEDENCE.product, { '*': 'multiply', '/': 'divide', '%': 'modulo', MOD: 'modulo', DIV: 'intDiv' }),
];
