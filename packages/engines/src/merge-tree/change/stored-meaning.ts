// What an ALTER must store or rebuild so that the rows read afterwards as they did before.

import { columnsUsed, fateOf, hasVolatileDefault, isStored, otherMembers, type TableColumn } from '@mt/database';
import { type Expression, input, mapChildren } from '@mt/query';
import type { AlterCommand } from '@mt/sql';
import type { Design } from '../definition/design.js';
import type { ProjectionSpec } from '../definition/projection-spec.js';
import type { IndexSpec } from '../definition/spec.js';

/** A table before and after some commands. */
export class Redefinition {
  readonly #old: Design;
  readonly #next: Design;
  /** For each column that was stored: the one that has its values afterwards, if any does. */
  readonly #successors: ReadonlyMap<TableColumn, TableColumn | undefined>;
  readonly #commands: readonly AlterCommand[];

  constructor(old: Design, next: Design, commands: readonly AlterCommand[]) {
    const successorOf = ({ name }: TableColumn): TableColumn | undefined =>
      next.columns.find((column) => column.name === fateOf(name, commands, old.definition.columns) && isStored(column));
    this.#old = old;
    this.#next = next;
    this.#commands = commands;
    this.#successors = new Map(old.columns.filter(isStored).map((column) => [column, successorOf(column)]));
  }

  /** The stored columns that the commands turn into aliases or ephemeral ones, by their old names. */
  get unstored(): string[] {
    const isDropped = (name: string): boolean => !fateOf(name, this.#commands, this.#old.definition.columns);
    return [...this.#successors].flatMap(([{ name }, successor]) => (successor || isDropped(name) ? [] : name));
  }

  /** See `AlterOptions.settles`. */
  get settles(): string[] {
    const redefined = [...this.#successors].filter(([column, next]) => next && this.#readsDifferently(column, next));
    const oldNames = [...this.#successors.keys()].map(({ name }) => name);
    const newNames = this.#next.spec.columns.map(({ name }) => name).filter((name) => !oldNames.includes(name));
    return [...redefined.map(([{ name }]) => name), ...newNames];
  }

  /** See `AlterOptions.changesMeaning`. A column's kind decides whether it may be updated, and what follows an update. */
  get changesMeaning(): boolean {
    return !this.#old.columns.every(({ name, kind, expression }) =>
      this.#next.columns.some(
        (next) => next.name === name && next.kind === kind && next.expression?.key === expression?.key,
      ),
    );
  }

  /** The commands that store, once and for all, each new column whose default would read differently every time. */
  get volatileColumns(): AlterCommand[] {
    return this.#added
      .filter(hasVolatileDefault)
      .map(({ name }) => ({ kind: 'materialize', element: 'column', name, ifExists: false }));
  }

  /** The commands that rebuild each index and projection whose files no longer hold what its name stands for. */
  get rebuilds(): AlterCommand[] {
    const { spec: old } = this.#old;
    const { spec: next } = this.#next;
    const staleIndexes = old.indexes.filter((index) =>
      next.indexes.some((each) => each.name === index.name && !this.#isSameIndex(index, each)),
    );
    const staleProjections = old.projections.filter((projection) =>
      next.projections.some((each) => each.name === projection.name && !this.#isSameProjection(projection, each)),
    );
    return [
      ...staleIndexes.flatMap(({ name }) => this.#rebuild('index', name)),
      ...staleProjections.flatMap(({ name }) => this.#rebuild('projection', name)),
    ];
  }

  /** Whether rows whose keys differed may now have the same, in a table whose engine folds those. */
  get shortensKey(): boolean {
    const kept = this.#next.spec.sortingKey.map(({ key }) => key);
    return this.#next.schema.engine !== undefined && this.#old.spec.sortingKey.some(({ key }) => !kept.includes(key));
  }

  get #added(): TableColumn[] {
    const successors = [...this.#successors.values()];
    return this.#next.columns.filter((column) => isStored(column) && !successors.includes(column));
  }

  #rebuild(element: 'index' | 'projection', name: string): AlterCommand[] {
    // One that is dropped and added again starts out empty, as any new one does.
    if (this.#commands.some((each) => each.kind === 'drop' && each.element === element && each.name === name))
      return [];
    return (['clear', 'materialize'] as const).map((kind) => ({ kind, element, name, ifExists: false }));
  }

  /** Whether a part that does not store the column as it is would give other values. */
  #readsDifferently(column: TableColumn, next: TableColumn): boolean {
    const isRetyped = (each: TableColumn): boolean => this.#successors.get(each)?.type.name !== each.type.name;
    const [before, after] = [this.#old, this.#next].map(({ spec }, index) => {
      const { name } = [column, next][index];
      return spec.columns.find((each) => each.name === name)?.default;
    });
    const members = otherMembers(column, this.#old.columns);
    return (
      [column, ...members, ...columnsUsed(before ? [before] : [], this.#old.columns)].some(isRetyped) ||
      (before && this.#keyAfter(before)) !== after?.key ||
      members.length !== otherMembers(next, this.#next.columns).length
    );
  }

  #isSameIndex(old: IndexSpec, next: IndexSpec): boolean {
    return `${old.expressions.map((each) => this.#keyAfter(each))}` === `${next.expressions.map(({ key }) => key)}`;
  }

  /** A projection stores its columns under names of their own. It may gain some, as a part without them is passed over. */
  #isSameProjection(old: ProjectionSpec, next: ProjectionSpec): boolean {
    const stored = ({ columns, aggregates = [] }: ProjectionSpec, keyOf: (each: Expression) => string): string[] => [
      ...columns.map(({ name, expression }) => `${name} ${keyOf(expression)}`),
      ...aggregates.map(({ field, call }) => `${field.name} ${keyOf(call)}`),
    ];
    const wanted = stored(next, ({ key }) => key);
    return (
      stored(old, (each) => this.#keyAfter(each)).every((text) => wanted.includes(text)) &&
      `${old.sortingKey.map(({ key }) => key)}` === `${next.sortingKey.map(({ key }) => key)}`
    );
  }

  /** The key that an old expression has over the same values afterwards. One that uses a lost column matches none. */
  #keyAfter(expression: Expression): string {
    const renamed = (node: Expression): Expression => {
      if (node.kind !== 'input') return mapChildren(node, renamed);
      const [column] = columnsUsed([node], this.#old.columns);
      if (!column || !isStored(column)) return node;
      const name = this.#successors.get(column)?.name ?? '\0lost';
      return input({ name: name + node.name.slice(column.name.length), type: node.type });
    };
    return renamed(expression).key;
  }
}
