// Makes typed nodes: binds a call to find its type, and computes at once what does not depend on the rows.
import { MergeTreeError } from '@mt/bytes';
import { type Budget, withBudget } from '@mt/bytes/internal';
import { containsKind, containsType, copyValue, type DataType, isTagged, makeCast, valueAt } from '@mt/columns';
import type { Lambda } from '@mt/functions';
import { type Arena, withArena } from '@mt/kernels';
import type { Environment } from '../environment.js';
import { argumentOf, compile, compileLambda } from './compile.js';
import {
  type Compound,
  type Constant,
  compound,
  constant,
  type Expression,
  type Input,
  type LambdaBody,
} from './expression.js';
import { extendsDates, withExtendedDates } from './extended-dates.js';
import { listOfConstants } from './long-lists.js';
import { plainBudget } from './plain-budget.js';
import { Overrun } from './slices.js';
import { dependsOnChance, inputsOf, needsOperator } from './walk.js';

/** A lambda whose body is analysed once the function says what its parameters are. */
export interface OpenLambda {
  readonly parameterCount: number;
  close(parameterTypes: readonly DataType[]): { readonly parameters: readonly Input[]; readonly body: Expression };
}

/** The value of an expression that needs no input. */
export function evaluateConstant(expression: Expression, environment: Environment): Constant {
  if (expression.kind === 'constant') return expression;
  const evaluate = (arena: Arena): Constant => {
    const [column] = compile([expression], environment).evaluate([], 1, arena);
    return constant(copyValue(valueAt(column, expression.type, 0)), expression.type);
  };
  return withBudget(plainBudget(environment.context), () => withArena(evaluate));
}

const MAX_FOLDING_BYTES = 2 ** 25;
// For all of a statement's costly calls together. Steps and not time, so that a plan does not depend on the machine.
const MAX_FOLDING_STEPS = 2 ** 23;

const foldingSteps = new WeakMap<Environment['context'], number>();
/** Calls that are constant, and were not computed only because of their cost. */
const deferred = new WeakSet<Expression>();

function foldingBudget({ context }: Environment): Budget {
  return {
    admit(sizeBytes) {
      if (sizeBytes > MAX_FOLDING_BYTES) throw new Overrun('memory');
    },
    poll(stepCount) {
      const total = (foldingSteps.get(context) ?? 0) + stepCount;
      foldingSteps.set(context, total);
      if (total > MAX_FOLDING_STEPS) throw new Overrun('time');
    },
  };
}

/**
 * A call that fails stays as it is: it may lie in a branch that no row takes. So does one that is too large or too
 * slow for analysis, which can be neither paused nor stopped.
 */
export function fold(node: Compound, environment: Environment): Expression {
  if (
    node.isOpen ||
    !node.args.every((argument) => argument.kind === 'constant' || deferred.has(argument)) ||
    dependsOnChance(node) ||
    inputsOf([node]).length > 0
  )
    return node;
  if (needsOperator(node)) return node;
  try {
    if (node.args.every(({ kind }) => kind === 'constant'))
      return withBudget(foldingBudget(environment), () => evaluateConstant(node, environment));
  } catch (error) {
    if (error instanceof MergeTreeError) return node;
    if (!(error instanceof Overrun)) throw error;
  }
  deferred.add(node);
  return node;
}

/** For a place that needs a constant: computes one that was put off. */
export function foldAtAnyCost(expression: Expression, environment: Environment): Expression {
  return deferred.has(expression) ? evaluateConstant(expression, environment) : expression;
}

/** Whether a function needs an argument to be constant shows only when it refuses one that is not. */
export function makeCall(
  givenName: string,
  args: readonly Expression[],
  environment: Environment,
  open?: OpenLambda,
): Expression {
  try {
    return listOfConstants(givenName, args, environment) ?? bindAndFold(givenName, args, environment, open);
  } catch (error) {
    if (!(error instanceof MergeTreeError && args.some((argument) => deferred.has(argument)))) throw error;
    return bindAndFold(
      givenName,
      args.map((argument) => foldAtAnyCost(argument, environment)),
      environment,
      open,
    );
  }
}

function bindAndFold(
  givenName: string,
  args: readonly Expression[],
  environment: Environment,
  open?: OpenLambda,
): Expression {
  if (givenName === 'toTime' && environment.context.settings?.use_legacy_to_time)
    return bindAndFold('toTimeWithFixedDate', args, environment, open);
  const { functions } = environment.library;
  let lambda: LambdaBody | undefined;
  const bindable: Lambda | undefined = open && {
    parameterCount: open.parameterCount,
    bind(parameterTypes) {
      lambda = open.close(parameterTypes);
      return compileLambda(lambda, environment);
    },
  };
  const bound = functions.bind(givenName, args.map(argumentOf), environment.context, bindable);
  const { type, dependsOn, canThrow } = bound;
  const isExtended =
    !open &&
    extendsDates(environment.context) &&
    functions.bind(givenName, args.map(argumentOf), withExtendedDates(environment.context, false)).type.name !==
      type.name;
  const { name } = functions.get(givenName);
  const node = compound({ kind: 'call', name, args, lambda, type, dependsOn, canThrow, isExtended });
  if (dependsOn === 'statement' && environment.keepsTimeOpen) return node;
  if (dependsOn === 'statement' && environment.statementCall) return environment.statementCall(node);
  return bound.constant === undefined || needsOperator(node) ? fold(node, environment) : constant(bound.constant, type);
}

/** The expression as another type, by the rules of CAST. */
export function convert(expression: Expression, type: DataType, environment: Environment): Expression {
  if (expression.type.name === type.name) return expression;
  // Refuses now a pair of types that has no conversion.
  makeCast(expression.type, type, environment.context);
  return fold(compound({ kind: 'conversion', args: [expression], type }), environment);
}

/** `convert`, for a value that joins others in a column of their common type. */
export function convertToCommon(expression: Expression, type: DataType, environment: Environment): Expression {
  const mayChange = containsKind(type, 'Bool') || containsType(type, isTagged);
  if (!mayChange || expression.type.name === type.name) return convert(expression, type, environment);
  return fold(compound({ kind: 'conversion', args: [expression], type, isToCommonType: true }), environment);
}

/** Any of their bits will do, and people rely on that: `DEFAULT rand()` for a UInt8. */
const ARBITRARY_BITS = /^(rand(32|64|Constant)?$|crc|halfMD5|xxh)|hash/i;

/** `convert`, for a value that is to be stored or shown as another type. It fails where CAST would wrap. */
export function convertInRange(expression: Expression, type: DataType, environment: Environment): Expression {
  if (expression.type.name === type.name || (expression.kind === 'call' && ARBITRARY_BITS.test(expression.name)))
    return convert(expression, type, environment);
  makeCast(expression.type, type, environment.context);
  return fold(compound({ kind: 'conversion', args: [expression], type, checksRange: true }), environment);
}
