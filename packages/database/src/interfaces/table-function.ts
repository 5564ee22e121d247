import type { Field } from '@mt/columns';
import type { Constant, TableSource } from '@mt/query';
import type { Call } from '@mt/sql';
import type { TableContext } from './context.js';
import type { Output } from './output.js';
import type { SecretArguments } from './table-engine.js';

export interface TableFunctionCall {
  readonly call: Call;
  /** The value of one argument. */
  constant(index: number): Promise<Constant>;
  readonly context: TableContext;
}

/** Where INSERT INTO FUNCTION puts its rows. */
export interface FunctionTarget {
  /** Absent where the columns are to be those of the rows. */
  readonly structure?: readonly Field[];
  /** Keeps all of the rows or none. */
  write(rows: Output): Promise<void>;
}

export interface TableFunctionTraits {
  /** SQL may write it in any case. */
  readonly name: string;
  readonly secretArguments?: SecretArguments;
}

export interface TableFunctionMethods {
  source(call: TableFunctionCall): TableSource | Promise<TableSource>;
  target?(call: TableFunctionCall): Promise<FunctionTarget>;
}

/** A function that stands after FROM. */
export interface TableFunction extends TableFunctionTraits, TableFunctionMethods {}
