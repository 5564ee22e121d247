import { MergeTreeError } from '@mt/bytes';
import { type ConfigElement, childNamed } from '@mt/database';
import type { GraphitePattern, GraphiteRules } from '@mt/merge';

const COLUMN_ELEMENTS = ['path_column_name', 'time_column_name', 'value_column_name', 'version_column_name'];

function requireKnown({ name, children }: ConfigElement, known: readonly string[]): void {
  const stranger = children.find((child) => !known.includes(child.name));
  if (stranger)
    throw new MergeTreeError('BAD_ARGUMENTS', `<${name}> takes ${known.join(', ')}, and not <${stranger.name}>`);
}

/** `name;tag=value;…` matches a path such as `name?other=1&tag=value`, whose tags are in order. */
function tagListExpression(list: string): string {
  const items = list.split(';').filter(Boolean);
  const name = items[0]?.includes('=') ? undefined : items.shift()?.replace(/\?$/, '');
  const start = name === undefined ? String.raw`[\?&]` : String.raw`^${name}\?${items.length > 0 ? '(.*&)?' : ''}`;
  return items.length > 0 ? `${start}${items.sort().join('&(.*&)?')}(&.*)?$` : start;
}

function patternOf(element: ConfigElement): GraphitePattern {
  requireKnown(element, ['regexp', 'rule_type', 'function', 'retention']);
  const [regexp, ruleType = 'all', name] = ['regexp', 'rule_type', 'function'].map(
    (key) => childNamed(element, key)?.text,
  );
  if (ruleType !== 'all' && ruleType !== 'plain' && ruleType !== 'tagged' && ruleType !== 'tag_list')
    throw new MergeTreeError('BAD_ARGUMENTS', `<rule_type> is all, plain, tagged or tag_list, and not ${ruleType}`);
  const retentions = element.children
    .filter((child) => child.name === 'retention')
    .map((retention) => ({
      age: Number(childNamed(retention, 'age')?.text),
      precision: Number(childNamed(retention, 'precision')?.text),
    }));
  return {
    regexp: regexp && ruleType === 'tag_list' ? tagListExpression(regexp) : regexp,
    ruleType: ruleType === 'tag_list' ? 'tagged' : ruleType,
    function: name,
    retentions,
  };
}

export function graphiteRulesIn(config: ConfigElement, sectionName: string): GraphiteRules | undefined {
  const section = childNamed(config, sectionName);
  if (!section) return undefined;
  requireKnown(section, [...COLUMN_ELEMENTS, 'pattern', 'default']);
  const [pathColumn, timeColumn, valueColumn, versionColumn] = COLUMN_ELEMENTS.map(
    (name) => childNamed(section, name)?.text,
  );
  const patterns = ['pattern', 'default']
    .flatMap((name) => section.children.filter((child) => child.name === name))
    .map(patternOf);
  return { pathColumn, timeColumn, valueColumn, versionColumn, patterns };
}
