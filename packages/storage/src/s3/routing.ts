// Where a bucket's requests go, and who may see them signed.

/** A bucket's name, if the host has it; the endpoint's own words and region; and the domain. */
const AWS_HOST =
  /^(?:(.+)\.)?s3(-fips)?(\.dualstack)?(?:[.-]([a-z]{2}(?:-[a-z]+)+-\d+|external-1))?\.(amazonaws\.com(?:\.cn)?)$/;

export function regionOfHost({ hostname }: URL): string | undefined {
  return /\bs3(?:-fips)?(?:\.dualstack)?[.-]([a-z]{2}-[a-z-]+-\d+)\./.exec(hostname)?.[1];
}

/** On AWS each region has its own host. Any other server keeps its name. */
export function inRegion(url: URL, region: string): URL {
  const match = AWS_HOST.exec(url.hostname);
  if (!match) return url;
  const [, bucket, fips = '', dualStack = '', , domain] = match;
  const moved = new URL(url);
  moved.hostname = `${bucket ? `${bucket}.` : ''}s3${fips}${dualStack}.${region}.${domain}`;
  return moved;
}

/** The bucket and the key, if the URL is one of AWS's. */
function awsObjectOf({ hostname, pathname }: URL): string | undefined {
  const match = AWS_HOST.exec(hostname);
  return match ? `${match[1] ? `/${match[1]}` : ''}${pathname}` : undefined;
}

/**
 * Whether a request that is redirected may be signed again. It must stay the same request, or a server could have
 * another object read or removed in the user's name; and stay with the same host, with AWS, or with one that is listed.
 */
export function maySign(from: URL, to: URL, isListed: boolean): boolean {
  if (from.protocol === 'https:' && to.protocol !== 'https:') return false;
  if (String(from.searchParams) !== String(to.searchParams)) return false;
  if (awsObjectOf(to) !== undefined) return awsObjectOf(from) === awsObjectOf(to);
  return from.pathname === to.pathname && (isListed || from.hostname === to.hostname);
}
