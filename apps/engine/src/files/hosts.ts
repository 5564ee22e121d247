// Every URL that comes from SQL, or from a redirect, passes through `allowedUrl`.
import { MergeTreeError } from '@mt/bytes';
import { type ConfigElement, childNamed } from '../config/config.js';
import type { StatementContext } from '../statement-context.js';

const ALLOWED_HOSTS = 'remote_url_allow_hosts';

/** Without the user, password and query, any of which may be a secret. */
export const shownUrl = ({ origin, pathname }: URL): string => origin + pathname;

function notListed(url: URL, base: URL | undefined): MergeTreeError {
  const how = base ? `${shownUrl(base)} redirects to ${url.host}, which` : `The host ${url.host}`;
  return new MergeTreeError('UNACCEPTABLE_URL', `${how} is not in ${ALLOWED_HOSTS} of the configuration`);
}

function isListed({ hostname, port, protocol }: URL, { children }: ConfigElement): boolean {
  const names = [hostname, `${hostname}:${port || (protocol === 'https:' ? 443 : 80)}`];
  return children.some(({ name: kind, text }) =>
    names.some((name) =>
      kind === 'host_regexp'
        ? new RegExp(`^(?:${text.trim()})$`).test(name)
        : kind === 'host' && name === text.trim().toLowerCase(),
    ),
  );
}

/**
 * If the configuration has `remote_url_allow_hosts`, only those hosts can be reached. If it has none, a session that
 * may name any file may name any host, and one that is confined, as those of the server are, may name none.
 */
export function allowedUrl(text: string, { instance, run }: StatementContext, base?: URL): URL {
  const url = URL.canParse(text, base?.href) ? new URL(text, base) : undefined;
  // The text is not shown, as it may hold a password.
  if (!url || !/^https?:$/.test(url.protocol))
    throw new MergeTreeError('BAD_ARGUMENTS', 'A URL must be valid, and start with http:// or https://');
  const listed = childNamed(instance.config, ALLOWED_HOSTS);
  if (listed ? isListed(url, listed) : run.session.files === 'anywhere') return url;
  throw notListed(url, base);
}

/** For S3, which is told whether the host is listed, and so may see requests signed. With no list, a disk follows any redirect. */
export function redirectVetter(config: ConfigElement): (to: URL, from: URL) => boolean {
  return (to, from) => {
    const listed = childNamed(config, ALLOWED_HOSTS);
    if (listed && !isListed(to, listed)) throw notListed(to, from);
    return listed !== undefined;
  };
}
