// Plans a query so that the plan can serve again: it holds nothing of this statement, and notes all that it depends on.
import { assert } from '@mt/bytes';
import type { DataType } from '@mt/columns';
import type { TableName } from '@mt/sql';
import type { Keeping, QueryContext, TableSource } from '../context.js';
import { makeCall } from '../expression/build.js';
import { type Call, type Constant, constant, type Expression, parameter } from '../expression/expression.js';
import type { Relation } from '../relation.js';
import { areAlike, type Questions, type RelationFacts } from './questions.js';

/** Those of the functions of the statement that are worth keeping a plan for. */
const CLOCKS: ReadonlySet<string> = new Set(['now', 'now64', 'today', 'yesterday']);

export class NotKeepable extends Error {}

/** How a statement finds the value of an open node. */
export type OpenValue = (context: QueryContext) => Constant;

function refuse(): never {
  throw new NotKeepable();
}

function newQuestions({ environment }: QueryContext): Questions {
  return { database: environment.context.database, userFunctions: new Map(), clauses: [], tables: [] };
}

// These three stand apart from the recorder so that what they give, which is kept, can hold on to nothing else.
function parameterValue(name: string, type: DataType): OpenValue {
  return (context) => {
    const value = context.parameter?.(name, type);
    return value === undefined ? refuse() : constant(value, type);
  };
}

function clockValue({ name, args, type }: Call): OpenValue {
  return ({ environment }) => {
    const value = makeCall(name, args, environment);
    return value.kind === 'constant' && value.type.name === type.name ? value : refuse();
  };
}

function standInFor({ columns }: RelationFacts): Relation {
  return { columns, scan: refuse };
}

export class Recorder implements Keeping {
  readonly questions: Questions;
  /** For analysis. */
  readonly context: QueryContext;
  /** By the key of the node. */
  readonly openValues = new Map<string, OpenValue>();
  /** For the nodes whose values analysis used: the keys of those values. */
  readonly pinned = new Map<string, string>();
  /** What to keep in the place of each relation that analysis was given. */
  readonly standIns = new Map<Relation, Relation>();
  readonly refuse = refuse;
  readonly #outermost: QueryContext;

  constructor(context: QueryContext) {
    this.#outermost = context;
    this.questions = newQuestions(context);
    this.context = this.#recording(context, this.questions);
  }

  parameter(name: string, type: DataType): Expression {
    return this.#open(parameter({ name, type }), parameterValue(name, type));
  }

  pin({ key }: Expression): Constant {
    const value = this.openValues.get(key)?.(this.#outermost);
    assert(value !== undefined, 'an open node was made here');
    this.pinned.set(key, value.key);
    return value;
  }

  #open(node: Expression, value: OpenValue): Expression {
    this.openValues.set(node.key, value);
    return node;
  }

  #statementCall(call: Call): Expression {
    if (!CLOCKS.has(call.name) || call.args.some(({ kind }) => kind !== 'constant')) refuse();
    return this.#open(parameter({ name: `\0${call.key}`, type: call.type }), clockValue(call));
  }

  #recording(context: QueryContext, questions: Questions): QueryContext {
    // Open nodes are bound under the outermost settings.
    if (!areAlike(context, this.#outermost)) refuse();
    const { settings, executor, text } = context;
    const recording: QueryContext = {
      settings,
      executor,
      text,
      keeping: this,
      environment: { ...context.environment, statementCall: (call) => this.#statementCall(call) },
      checkCancelled: () => context.checkCancelled(),
      withSettings: (changes) => {
        if (changes.length === 0) return recording;
        const changed = context.withSettings(changes);
        const clause = { changes, questions: newQuestions(changed) };
        questions.clauses.push(clause);
        return this.#recording(changed, clause.questions);
      },
      table: async (name) => this.#source(name, await context.table(name), questions),
      // What these give depends on files, or on the rows of a dictionary.
      tableFunction: refuse,
      lookupFunction: (name) => context.lookupFunction?.(name) && refuse(),
      userFunction(name) {
        const lambda = context.userFunction?.(name);
        questions.userFunctions.set(name, lambda);
        return lambda;
      },
    };
    return recording;
  }

  #source(name: TableName, source: TableSource, { tables }: Questions): TableSource {
    const { database } = source;
    if (source.kind === 'union' || source.kind === 'restricted') refuse();
    if (source.kind === 'view') {
      const questions = newQuestions(source.context);
      tables.push({ kind: 'view', name, database, query: source.query, fields: source.fields, questions });
      return { ...source, context: this.#recording(source.context, questions) };
    }
    const { relation } = source;
    if (relation.preparedJoin) refuse();
    const { columns, isGenerated, mergesRows, samplingKey, textSearches } = relation;
    const plain = { columns, isGenerated, mergesRows, samplingKey, textSearches };
    const hasPreaggregations = relation.preaggregations !== undefined;
    const facts: RelationFacts = { ...plain, hasPreaggregations, subcolumnTypes: new Map() };
    const watched: Relation = {
      ...plain,
      subcolumnType(path) {
        facts.subcolumnTypes.set(path, relation.subcolumnType?.(path));
        return facts.subcolumnTypes.get(path);
      },
      // Their answers depend on the table's parts.
      preaggregations: hasPreaggregations ? refuse : undefined,
      scan: refuse,
    };
    const standIn = standInFor(facts);
    this.standIns.set(watched, standIn);
    tables.push({ kind: 'relation', name, database, facts, standIn });
    return { kind: 'relation', relation: watched, database };
  }
}
