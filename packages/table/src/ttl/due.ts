// What the parts' `ttl.txt` files call for. Times are seconds since 1970.
import { numberSetting, type TableSchema, type TtlRule } from '../schema.js';
import { infoFor, type TtlInfos } from './infos.js';

/** The rules that change rows, in the order in which they are applied. */
export function rowRulesOf({ ttl = [] }: TableSchema): TtlRule[] {
  return ['delete', 'groupBy', 'clearColumn'].flatMap((kind) => ttl.filter(({ action }) => action.kind === kind));
}

export function dropRuleOf({ ttl }: TableSchema): TtlRule | undefined {
  return ttl?.find(({ action, where }) => action.kind === 'delete' && !where);
}

/** When all of a part's rows will have expired. */
export function dropTime(schema: TableSchema, infos: TtlInfos): number {
  const rule = dropRuleOf(schema);
  return (rule && infoFor(infos, rule)?.max) || Infinity;
}

/** When a rule first has rows to change in a part. */
export function rewriteTime(schema: TableSchema, infos: TtlInfos): number {
  if (numberSetting(schema, 'ttl_only_drop_parts')) return Infinity;
  const times = rowRulesOf(schema).map((rule) => {
    const info = infoFor(infos, rule);
    return (!info?.isFinished && info?.min) || Infinity;
  });
  return Math.min(...times);
}

/** Whether a merge of these parts must look for expired rows. Groups from different parts may have to be joined. */
export function mayHaveExpired(schema: TableSchema, sources: readonly TtlInfos[], now: number): boolean {
  return rowRulesOf(schema).some((rule) =>
    sources.some((infos) => {
      const info = infoFor(infos, rule);
      return !info || rule.action.kind === 'groupBy' || (info.min !== 0 && info.min <= now);
    }),
  );
}

/** Each RECOMPRESS rule, with the time when it comes to hold for all of these parts, from the earliest on. */
export function recompressions(schema: TableSchema, sources: readonly TtlInfos[]): { codec: string; time: number }[] {
  const found = (schema.ttl ?? []).flatMap((rule) => {
    const time = Math.max(...sources.map((infos) => infoFor(infos, rule)?.max || Infinity));
    return rule.action.kind === 'recompress' && time < Infinity ? { codec: rule.action.codec, time } : [];
  });
  return found.sort((left, right) => left.time - right.time);
}

/** The default codec of a part made from these, if a rule sets it. */
export function codecDue(schema: TableSchema, sources: readonly TtlInfos[], now: number): string | undefined {
  return recompressions(schema, sources).findLast(({ time }) => time <= now)?.codec;
}
