// Every URL that comes from SQL, or from a redirect, passes through `allowedUrl`.
import { MergeTreeError } from '@mt/bytes';
import { type ConfigElement, childNamed } from '../config/config.js';
import type { TableContext } from '../interfaces/context.js';

const ALLOWED_HOSTS = 'remote_url_allow_hosts';

/** Without the user, password and query, any of which may be a secret. */
export const shownUrl = ({ protocol, host, pathname }: URL): string => `${protocol}//${host}${pathname}`;

function notListed(url: URL, base: URL | undefined): MergeTreeError {
  const how = base ? `${shownUrl(base)} redirects to ${url.host}, which` : `The host ${url.host}`;
  return new MergeTreeError('UNACCEPTABLE_URL', `${how} is not in ${ALLOWED_HOSTS} of the configuration`);
}

function isListed({ hostname, port, protocol }: URL, { children }: ConfigElement): boolean {
  const usualPort = { 'http:': 80, 'https:': 443 }[protocol];
  // Only the hosts of the web's own schemes come in lower case.
  const host = hostname.toLowerCase();
  const names = [host, `${host}:${port || usualPort}`];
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
export function allowedUrl(text: string, context: TableContext, base?: URL): URL {
  const url = URL.canParse(text, base?.href) ? new URL(text, base) : undefined;
  // The text is not shown, as it may hold a password.
  if (!url) throw new MergeTreeError('BAD_ARGUMENTS', 'The URL is not valid');
  const listed = childNamed(context.services.config, ALLOWED_HOSTS);
  if (listed ? isListed(url, listed) : context.fileAccess === 'anywhere') return url;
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
