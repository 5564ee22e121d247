export { columnName } from './format/column-name.js';
export { formatAlterCommand, formatExpression, formatStatement } from './format/format.js';
export { quoteName, quoteString } from './format/quote.js';
export type { ParseOptions } from './parse/cursor.js';
export { locate } from './parse/location.js';
export { parseExpression, parseStatement } from './parse/parse.js';
export { splitStatements } from './parse/script.js';
export { EMPTY_SELECT } from './parse/select.js';
export { parseValues } from './parse/values.js';
export type {
  AlterCommand,
  ColumnCommand,
  ColumnProperty,
  ElementCommand,
  MoveDestination,
  MutationCommand,
  PartitionCommand,
  PartitionSelector,
  Placement,
  TableCommand,
} from './tree/alter.js';
export { call, identifier, keyExpressions, literal, operator } from './tree/build.js';
export type {
  Assignment,
  ColumnDefault,
  ColumnDefinition,
  ConstraintDefinition,
  DictionaryClauses,
  DictionaryOptions,
  DictionaryPair,
  IndexDefinition,
  ProjectionDefinition,
  SortingKey,
  Storage,
  TableElements,
  TtlAction,
  TtlRule,
} from './tree/definition.js';
export type {
  Call,
  Expression,
  Fill,
  FrameBound,
  Identifier,
  Lambda,
  Literal,
  LiteralValue,
  Matcher,
  OrderItem,
  Parameter,
  Setting,
  Subquery,
  Transformer,
  Window,
  WindowFrame,
} from './tree/expression.js';
export type {
  ArrayJoin,
  CommonTable,
  GroupBy,
  Interpolation,
  Join,
  LimitBy,
  NamedWindow,
  Query,
  Ratio,
  Select,
  SetOperation,
  TableExpression,
  TableName,
  TableSource,
  WithItem,
} from './tree/query.js';
export type {
  Alter,
  CheckTable,
  CreateDatabase,
  CreateFunction,
  CreateTable,
  CreateView,
  Delete,
  Describe,
  Drop,
  Exists,
  Explain,
  Insert,
  InsertSource,
  KillMutation,
  KillQuery,
  ObjectKind,
  Optimize,
  Outfile,
  QueryStatement,
  Rename,
  SetStatement,
  ShowCreate,
  ShowList,
  Statement,
  System,
  Update,
  Use,
} from './tree/statement.js';
