import { assert, MergeTreeError, spend } from '@mt/bytes';
import { forgetFailure, throwIfFailed, withBudget } from '@mt/bytes/internal';
import { type Column, columnFromValues, constantColumn, copyColumn, makeCast, takeRows } from '@mt/columns';
import type { Argument, BoundFunction, BoundLambda } from '@mt/functions';
import type { Arena } from '@mt/kernels';
import type { Environment } from '../environment.js';
import type { Call, Expression, LambdaBody } from './expression.js';
import { withExtendedDates } from './extended-dates.js';
import { bindLookup } from './lookup.js';
import { membershipTest } from './membership.js';
import { plainBudget } from './plain-budget.js';
import { evaluateLazily, SHORT_CIRCUITS } from './short-circuit.js';
import { bindSingleRow, SINGLE_ROW } from './single-row.js';
import { Overrun, SlicedProgram } from './slices.js';
import { dependsOnChance, inputsOf } from './walk.js';

/** Some expressions, ready to run on any rows. */
export interface Program {
  /** The names of the columns that `evaluate` takes. */
  readonly inputs: readonly string[];
  /** A column for each expression. It may share memory with an input. */
  evaluate(columns: readonly Column[], rowCount: number, arena: Arena): Column[];
  /** The same, but within a running query it lets the thread's other work run meanwhile. */
  evaluateInTurns(columns: readonly Column[], rowCount: number, arena: Arena): Column[] | Promise<Column[]>;
}

/** The rows being evaluated, and the nodes computed for them so far, by key. */
interface Rows {
  readonly known: Map<string, Column>;
  readonly rowCount: number;
  readonly arena: Arena;
}

const NODE_STEPS = 256;

type Evaluator = (rows: Rows) => Column;

export function argumentOf(expression: Expression): Argument {
  return expression.kind === 'constant'
    ? { type: expression.type, constant: expression.value }
    : { type: expression.type };
}

function capturesOf({ parameters, body }: LambdaBody): Expression[] {
  return inputsOf([body]).filter(({ name }) => !parameters.some((parameter) => parameter.name === name));
}

export function compileLambda(lambda: LambdaBody, environment: Environment, lifetime?: Arena): BoundLambda {
  const keys = [...lambda.parameters, ...capturesOf(lambda)].map(({ key }) => key);
  // The body is compiled late, since analysis binds a lambda whose body may still hold an aggregate.
  let body: Evaluator | undefined;
  return {
    type: lambda.body.type,
    evaluate(parameters, captured, rowCount, arena) {
      body ??= new Compiler(environment, lifetime).evaluator(lambda.body);
      return body({
        known: new Map([...parameters, ...captured].map((column, index) => [keys[index], column])),
        rowCount,
        arena,
      });
    },
  };
}

export function bindCall(call: Call, environment: Environment, lifetime?: Arena): BoundFunction {
  const { name, args, lambda, lookup } = call;
  if (lookup) return bindLookup(call, lookup);
  if (name === SINGLE_ROW) return bindSingleRow(call);
  const bindable = lambda && {
    parameterCount: lambda.parameters.length,
    bind: () => compileLambda(lambda, environment, lifetime),
  };
  const context = withExtendedDates(environment.context, call.isExtended ?? false);
  return environment.library.functions.bind(name, args.map(argumentOf), context, bindable);
}

class Compiler {
  readonly #environment: Environment;
  readonly #lifetime: Arena | undefined;
  readonly #compiled = new Map<string, Evaluator>();
  readonly #fixedKeys = new Set<string>();

  constructor(environment: Environment, lifetime?: Arena) {
    this.#environment = environment;
    this.#lifetime = lifetime;
  }

  evaluator(expression: Expression): Evaluator {
    const { key } = expression;
    const existing = this.#compiled.get(key);
    if (existing) return existing;
    const compiled = this.#compile(expression);
    const compute = this.#environment.supervisor && this.#isFixed(expression) ? remembering(compiled) : compiled;
    const evaluate: Evaluator = (rows) => {
      const known = rows.known.get(key);
      if (known) return known;
      spend(rows.rowCount + NODE_STEPS);
      const column = compute(rows);
      rows.known.set(key, column);
      return column;
    };
    this.#compiled.set(key, evaluate);
    return evaluate;
  }

  /** Whether it is a call that is the same for all rows, which analysis left only for its cost. Its arguments come first. */
  #isFixed(expression: Expression): boolean {
    if (!('args' in expression)) return false;
    const isFixed =
      expression.args.every(({ kind, key }) => kind === 'constant' || this.#fixedKeys.has(key)) &&
      !dependsOnChance(expression) &&
      inputsOf([expression]).length === 0;
    if (isFixed) this.#fixedKeys.add(expression.key);
    return isFixed;
  }

  #compile(expression: Expression): Evaluator {
    if (expression.kind === 'input') return () => assert(false, `the column ${expression.name} is given`) as never;
    if (expression.kind === 'constant') {
      const value = columnFromValues(expression.type, [expression.value]);
      return ({ rowCount }) => constantColumn(value, rowCount);
    }
    if (expression.kind === 'call') return this.#compileCall(expression);
    assert(
      expression.kind === 'conversion' || expression.kind === 'membership',
      'aggregates and arrayJoin are planned away, and subqueries are bound',
    );
    const [argument] = expression.args;
    const operand = this.evaluator(argument);
    const apply =
      expression.kind === 'conversion'
        ? makeCast(argument.type, expression.type, {
            ...this.#environment.context,
            checksRange: expression.checksRange,
            isToCommonType: expression.isToCommonType,
            floatsAsWritten: true,
          })
        : membershipTest(expression, this.#lifetime);
    return (rows) => apply(operand(rows), rows.arena);
  }

  #compileCall(call: Call): Evaluator {
    const bound = bindCall(call, this.#environment, this.#lifetime);
    const args = [...call.args, ...(call.lambda ? capturesOf(call.lambda) : [])].map((argument) =>
      this.evaluator(argument),
    );
    const eagerly = (rows: Rows): Column[] => args.map((argument) => argument(rows));
    if (!SHORT_CIRCUITS.has(call.name)) return (rows) => bound.execute(eagerly(rows), rows.rowCount, rows.arena);
    // Computing every branch for every row is fastest, and only an error shows the difference.
    return (rows) => {
      let columns: Column[];
      try {
        columns = eagerly(rows);
      } catch (error) {
        if (!(error instanceof MergeTreeError || (error instanceof Overrun && error.resource === 'memory')))
          throw error;
        forgetFailure();
        columns = evaluateLazily(call, rows.rowCount, rows.arena, (index, picked) =>
          args[index](pick(rows, call.args[index], picked)),
        );
      }
      return bound.execute(columns, rows.rowCount, rows.arena);
    };
  }
}

/** The value is kept only once it is asked for a second time, since it may be large. */
function remembering(compute: Evaluator): Evaluator {
  let value: Column | undefined;
  let wasComputed = false;
  return (rows) => {
    if (value) return constantColumn(value, rows.rowCount);
    const column = compute(rows);
    // Were the budget's failure taken for a bad value, the result would be wrong.
    throwIfFailed();
    if (wasComputed && column.kind === 'constant') value = copyColumn(column.value);
    wasComputed = true;
    return column;
  };
}

function pick({ known, arena }: Rows, expression: Expression, picked: Uint32Array): Rows {
  const columns = inputsOf([expression]).map(
    ({ key }) => [key, takeRows(known.get(key) as Column, picked, arena)] as const,
  );
  return { known: new Map(columns), rowCount: picked.length, arena };
}

/** What is costly to set up, such as the table for an IN, is kept in `lifetime`; without one it is made for each call. */
export function compile(expressions: readonly Expression[], environment: Environment, lifetime?: Arena): Program {
  const compiler = new Compiler(environment, lifetime);
  const evaluators = expressions.map((expression) => compiler.evaluator(expression));
  const inputs = inputsOf(expressions);
  const { supervisor } = environment;
  const budget = supervisor ?? plainBudget(environment.context);
  const evaluate: Program['evaluate'] = (columns, rowCount, arena) => {
    const known = new Map(inputs.map(({ key }, index) => [key, columns[index]]));
    return withBudget(budget, () => evaluators.map((evaluator) => evaluator({ known, rowCount, arena })));
  };
  const sliced = supervisor && new SlicedProgram({ expressions, evaluate }, supervisor);
  return {
    inputs: inputs.map(({ name }) => name),
    evaluate,
    evaluateInTurns: sliced ? (columns, rowCount, arena) => sliced.evaluate(columns, rowCount, arena) : evaluate,
  };
}
