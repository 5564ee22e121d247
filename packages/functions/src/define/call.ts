import { decodeUtf8, type ErrorName, MergeTreeError } from '@mt/bytes';
import { type DataType, isInteger, isStringLike, type Value } from '@mt/columns';
import type { Argument, FunctionContext, Lambda } from '../scalar-function.js';

/** One call of a function as its definition sees it, with the checks that most definitions need. */
export class Call {
  readonly name: string;
  readonly args: readonly Argument[];
  readonly types: readonly DataType[];
  readonly context: FunctionContext;
  readonly lambda: Lambda | undefined;

  constructor(name: string, args: readonly Argument[], context: FunctionContext, lambda?: Lambda) {
    this.name = name;
    this.args = args;
    this.types = args.map(({ type }) => type);
    this.context = context;
    this.lambda = lambda;
  }

  /** The time of this moment, which may be later than the statement's start. */
  nowMs(): number {
    return Math.floor(this.context.heldTimeMs ?? Date.now());
  }

  /** The same function on other arguments. */
  with(args: readonly Argument[]): Call {
    return new Call(this.name, args, this.context);
  }

  error(name: ErrorName, problem: string): MergeTreeError {
    return new MergeTreeError(name, `In the function ${this.name}: ${problem}`);
  }

  illegalTypes(): MergeTreeError {
    const names = this.types.map(({ name }) => name).join(' and ');
    return this.error('ILLEGAL_TYPE_OF_ARGUMENT', `arguments of the types ${names} cannot be used`);
  }

  /** The type of an argument, which must pass `test`. */
  expect<Type extends DataType>(index: number, test: (type: DataType) => type is Type, expected: string): Type;
  expect(index: number, test: (type: DataType) => boolean, expected: string): DataType;
  expect(index: number, test: (type: DataType) => boolean, expected: string): DataType {
    const type = this.types[index];
    if (test(type)) return type;
    throw this.error('ILLEGAL_TYPE_OF_ARGUMENT', `argument ${index + 1} must be ${expected}, but is ${type.name}`);
  }

  /** Checks all the arguments from `first` on. */
  expectAll(test: (type: DataType) => boolean, expected: string, first = 0): void {
    for (let index = first; index < this.args.length; index++) this.expect(index, test, expected);
  }

  constant(index: number): Value {
    const { constant } = this.args[index];
    if (constant === undefined) throw this.error('ILLEGAL_COLUMN', `argument ${index + 1} must be a constant`);
    return constant;
  }

  constantText(index: number): string {
    this.expect(index, isStringLike, 'a string');
    return decodeUtf8(this.constant(index) as Uint8Array);
  }

  /** With a `fallback`, the argument may be left out. */
  constantInteger(index: number, fallback?: number): number {
    if (index >= this.args.length && fallback !== undefined) return fallback;
    this.expect(index, isInteger, 'an integer');
    return Number(this.constant(index));
  }
}
