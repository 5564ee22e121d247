// Flags as ClickHouse takes them: `--name value` or `--name=value`, with `-` and `_` alike, and any setting among them.

import { spellingHint } from '@mt/bytes';
import { hasSetting, QUERY_SETTINGS } from '@mt/database';
import { UsageError } from './usage-error.js';

export interface FlagSpec {
  readonly short?: string;
  /** It takes no value, except after `=`. */
  readonly isSwitch?: boolean;
}

const OFF = /^(0|false|off|no)$/i;
const PARAMETER_PREFIX = /^param[-_]/;

export class Flags<Name extends string> {
  readonly words: string[] = [];
  readonly params: Record<string, string> = {};
  readonly settings: Record<string, string> = {};
  readonly #specs: Readonly<Record<Name, FlagSpec>>;
  readonly #given: [Name, string][] = [];

  /** The names in `specs` have underscores. */
  constructor(args: readonly string[], specs: Readonly<Record<Name, FlagSpec>>) {
    this.#specs = specs;
    const rest = [...args];
    for (let word = rest.shift(); word !== undefined; word = rest.shift()) {
      const [, dashes, key, inline] = /^(--?)([a-zA-Z][\w-]*)(?:=(.*))?$/s.exec(word) ?? [];
      if (dashes) this.#add(dashes + key, key, inline, rest);
      else this.words.push(word);
    }
  }

  /** The values of some flags, in the order given. */
  all(...names: Name[]): [Name, string][] {
    return this.#given.filter(([name]) => names.includes(name));
  }

  text(name: Name): string | undefined {
    return this.all(name).at(-1)?.[1];
  }

  isOn(name: Name): boolean | undefined {
    const text = this.text(name);
    return text === undefined ? undefined : !OFF.test(text);
  }

  number(name: Name): number | undefined {
    const text = this.text(name);
    if (text === undefined || /^\d+$/.test(text)) return text === undefined ? undefined : Number(text);
    throw new UsageError(`--${name} takes a whole number, not '${text}'`);
  }

  #add(flag: string, key: string, inline: string | undefined, rest: string[]): void {
    const names = Object.keys(this.#specs) as Name[];
    const plain = key.replaceAll('-', '_');
    const name = names.find((each) => (flag.startsWith('--') ? each : this.#specs[each].short) === plain);
    const takeValue = (): string => {
      const value = inline ?? rest.shift();
      if (value === undefined) throw new UsageError(`${flag} needs a value`);
      return value;
    };
    if (name) this.#given.push([name, this.#specs[name].isSwitch ? (inline ?? '1') : takeValue()]);
    else if (PARAMETER_PREFIX.test(key)) this.params[key.replace(PARAMETER_PREFIX, '')] = takeValue();
    else if (!hasSetting(QUERY_SETTINGS, plain))
      throw new UsageError(
        `Unknown option ${flag}${spellingHint(plain, [...names, ...Object.keys(QUERY_SETTINGS.honoured)])}`,
      );
    // A setting alone is turned on.
    else this.settings[plain] = inline === undefined && /^(--|-[a-zA-Z]$|$)/.test(rest[0] ?? '') ? '1' : takeValue();
  }
}
