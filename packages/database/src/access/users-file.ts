// Finds the file of users that a configuration names, and merges its users.d into it.
import { type ConfigElement, childNamed, EMPTY_CONFIG, loadConfig, surroundingsOfConfig } from '../config/config.js';
import { listOrEmpty } from '../directory/files.js';
import type { Host } from '../interfaces/host.js';

/** An element takes the place of the first of its name that is not taken yet, as in ClickHouse. */
function merged(base: ConfigElement, changes: ConfigElement): ConfigElement {
  if (changes.edit === 'replace' || (changes.children.length === 0 && base.children.length === 0)) return changes;
  const rest = [...changes.children];
  const kept = base.children.flatMap((child) => {
    const place = rest.findIndex(({ name }) => name === child.name);
    const [change] = place < 0 ? [] : rest.splice(place, 1);
    return change?.edit === 'remove' ? [] : change ? merged(child, change) : child;
  });
  return { ...base, children: [...kept, ...rest.filter(({ edit }) => edit !== 'remove')] };
}

function namedFile(config: ConfigElement): string | undefined {
  const directory = childNamed(childNamed(config, 'user_directories') ?? EMPTY_CONFIG, 'users_xml');
  return (directory ? childNamed(directory, 'path') : childNamed(config, 'users_config'))?.text;
}

/** Without such a file, the users are in the configuration itself. `configPath` is where that was read from. */
export async function usersConfigOf(
  config: ConfigElement,
  configPath: string | undefined,
  host: Host,
): Promise<ConfigElement> {
  const name = namedFile(config);
  if (!name) return config;
  const path = /^([/\\]|\w:)/.test(name) ? name : (configPath ?? '').replace(/[^/\\]*$/, '') + name;
  const read = (file: string): Promise<ConfigElement> => loadConfig(file, surroundingsOfConfig(host));
  let users = await read(path);
  const folder = host.files?.resolve(path.replace(/(\.\w+)?$/, '.d'), 'anywhere');
  const others = host.files && folder ? await listOrEmpty(host.files.folder(folder), '') : [];
  for (const other of others.map((each) => each.name).sort())
    if (/\.(xml|conf|ya?ml)$/.test(other)) users = merged(users, await read(`${folder}/${other}`));
  return users;
}
