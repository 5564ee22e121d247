// For functions that are defined in terms of others.

import { assert, encodeUtf8 } from '@mt/bytes';
import type { Column, DataType, Value } from '@mt/columns';
import { repeatValue, types } from '@mt/columns';
import type { Arena } from '@mt/kernels';
import type { FunctionCatalog } from '../catalog.js';
import type { Argument } from '../scalar-function.js';
import type { Call } from './call.js';
import type { FunctionDefinition, Implementation } from './definition.js';

/** A part of a function's result, worked out from its arguments. */
export interface Term extends Argument {
  readonly canThrow: boolean;
  evaluate(columns: readonly Column[], rowCount: number, arena: Arena): Column;
}

let catalog: (() => FunctionCatalog) | undefined;

/** The list of functions is built on this module, so it hands itself down, before anyone can reach a function. */
export function provideBuiltIns(builtIn: () => FunctionCatalog): void {
  catalog = builtIn;
}

/** Never a caller's own functions: one that takes a built-in one's name must not change what others give. */
export function builtIns(): FunctionCatalog {
  assert(catalog, 'a built-in function comes from builtInCatalog');
  return catalog();
}

export function argumentTerm(call: Call, index: number): Term {
  return { ...call.args[index], canThrow: false, evaluate: (columns) => columns[index] };
}

export function argumentTerms(call: Call): Term[] {
  return call.args.map((_, index) => argumentTerm(call, index));
}

export function constantTerm(type: DataType, constant: Value): Term {
  return { type, constant, canThrow: false, evaluate: (_, rowCount) => repeatValue(type, rowCount, constant) };
}

/** A built-in function of some terms. */
export function callTerm(call: Call, name: string, ...terms: Term[]): Term {
  const { type, canThrow, execute } = builtIns().bind(
    name,
    terms.map((term) => ({ type: term.type, constant: term.constant })),
    call.context,
  );
  return {
    type,
    canThrow: canThrow || terms.some((term) => term.canThrow),
    evaluate: (columns, rowCount, arena) =>
      execute(
        terms.map((term) => term.evaluate(columns, rowCount, arena)),
        rowCount,
        arena,
      ),
  };
}

export function castTerm(call: Call, term: Term, type: DataType): Term {
  return callTerm(call, 'CAST', term, constantTerm(types.String, encodeUtf8(type.name)));
}

export function elementTerms(call: Call, tuple: Term): Term[] {
  if (tuple.type.kind !== 'Tuple') throw call.error('ILLEGAL_TYPE_OF_ARGUMENT', `${tuple.type.name} is not a tuple`);
  return tuple.type.elements.map((_, index) =>
    callTerm(call, 'tupleElement', tuple, constantTerm(types.UInt32, index + 1)),
  );
}

export function asImplementation({ type, canThrow, evaluate }: Term): Implementation {
  return { type, canThrow, run: evaluate };
}

/** Another built-in function of the same arguments. */
export function bindAs(call: Call, name: string): Implementation {
  return asImplementation(callTerm(call, name, ...argumentTerms(call)));
}

/** `build` gets a function that calls others by name, and a term for each argument. */
export function composed(
  name: string,
  description: string,
  arity: FunctionDefinition['arity'],
  build: (apply: (name: string, ...terms: Term[]) => Term, terms: Term[], call: Call) => Term,
): FunctionDefinition {
  const bind = (call: Call): Implementation =>
    asImplementation(build((inner, ...terms) => callTerm(call, inner, ...terms), argumentTerms(call), call));
  return { name, description, arity, bind };
}
