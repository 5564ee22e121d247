import { FAMILY_BY_ALIAS } from './aliases.js';
import { FAMILIES } from './parse-type.js';

export interface TypeFamily {
  readonly name: string;
  readonly ignoresCase: boolean;
  /** Empty for a main name. */
  readonly aliasTo: string;
}

/** Every name with which a type can begin. */
export function typeFamilies(): TypeFamily[] {
  const aliases = [...FAMILY_BY_ALIAS].filter(([alias, family]) => alias !== family.toUpperCase());
  return [
    ...[...FAMILIES.keys()].map((name) => ({
      name,
      ignoresCase: FAMILY_BY_ALIAS.has(name.toUpperCase()),
      aliasTo: '',
    })),
    ...aliases.map(([name, aliasTo]) => ({ name, ignoresCase: true, aliasTo })),
  ];
}
