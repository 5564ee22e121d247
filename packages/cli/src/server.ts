import { once } from 'node:events';
import { join } from 'node:path';
import { checkExposure, DEFAULT_LIMITS, type Limits, serve } from '@mt/server';
import type { Application } from './application.js';
import { Flags } from './flags.js';
import { portOptions } from './server-config.js';
import { printAside } from './terminal/print.js';
import { UsageError } from './usage-error.js';

export const HELP = `Usage: mergetree server [--path DIR] [--http_port PORT] [--tcp_port PORT] [OPTIONS]

Serves a ClickHouse data directory over ClickHouse's HTTP interface and native protocol, until SIGTERM or Ctrl-C.

  --path DIR                  The data directory. Without it, the data is in memory.
  --readonly                  Take no lock and write nothing, so as to read beside a live writer.
  --single_node               Run a cluster's SQL on this machine alone, with no replica.
  -C, --config-file FILE      ClickHouse's XML configuration, for ports, TLS, disks and remote_url_allow_hosts.
  --http_port PORT            8123 by default, unless a port with TLS is given. A port of 0 is any free one.
  --tcp_port PORT             For the native protocol, whose clients expect 9000. None by default.
  --https_port PORT           For HTTP with TLS.
  --tcp_port_secure PORT      For the native protocol with TLS.
  --certificate_file FILE     The certificate for TLS, in PEM.
  --private_key_file FILE     Its key.
  --listen_host ADDRESS       127.0.0.1 by default. Any but a loopback address needs a password.
  --user NAME                 "default" by default.
  --password TEXT             Better given as CLICKHOUSE_PASSWORD, which other users cannot see.
  --user_files_path DIR       The only folder whose files SQL can name: DIR/user_files by default.
  --allow_host NAME           Another name under which clients may ask for the server.
  --allow_origin URL          The origin of a web page that may use it, such as http://localhost:3000.
  --SETTING VALUE             The default of any setting, such as --max_execution_time 60.

  --max_concurrent_queries N  ${DEFAULT_LIMITS.concurrentQueries} by default.
  --max_sessions N            ${DEFAULT_LIMITS.sessions} by default.
  --max_query_size BYTES      Of SQL, not counting an INSERT's rows: ${DEFAULT_LIMITS.queryBytes} by default.
  --max_request_size BYTES    Of a request's body, once decompressed: ${DEFAULT_LIMITS.requestBytes} by default.
  --client_timeout SECONDS    How long a client may send or take nothing: ${DEFAULT_LIMITS.clientSeconds} by default.

Examples:
  mergetree server --path data
  curl 'http://localhost:8123/?query=SELECT+1'
  curl 'http://localhost:8123/?query=INSERT+INTO+sales+FORMAT+CSV' --data-binary @sales.csv
`;

const LIMIT_FLAGS = {
  max_concurrent_queries: 'concurrentQueries',
  max_sessions: 'sessions',
  max_query_size: 'queryBytes',
  max_request_size: 'requestBytes',
  client_timeout: 'clientSeconds',
} as const;

const FLAGS = {
  path: {},
  readonly: { isSwitch: true },
  single_node: { isSwitch: true },
  config_file: { short: 'C' },
  http_port: {},
  tcp_port: {},
  https_port: {},
  tcp_port_secure: {},
  certificate_file: {},
  private_key_file: {},
  listen_host: {},
  user: {},
  password: {},
  user_files_path: {},
  allow_host: {},
  allow_origin: {},
  ...(Object.fromEntries(Object.keys(LIMIT_FLAGS).map((name) => [name, {}])) as Record<
    keyof typeof LIMIT_FLAGS,
    object
  >),
};

function limitsOf(flags: Flags<keyof typeof FLAGS>): Partial<Limits> {
  const given = Object.entries(LIMIT_FLAGS).map(([flag, limit]) => [
    limit,
    flags.number(flag as keyof typeof LIMIT_FLAGS),
  ]);
  return Object.fromEntries(given.filter(([, value]) => value !== undefined));
}

const describe = (error: unknown): string => (error instanceof Error ? (error.stack ?? error.message) : String(error));

export async function run(args: readonly string[], { open }: Application): Promise<undefined> {
  // ClickHouse wants `--` before the options that override its configuration.
  const flags = new Flags(
    args.filter((word) => word !== '--'),
    FLAGS,
  );
  if (flags.words.length > 0) throw new UsageError(`Unexpected argument ${flags.words[0]}`);
  const path = flags.text('path');
  const options = {
    host: flags.text('listen_host'),
    ...(await portOptions(flags)),
    user: flags.text('user'),
    password: flags.text('password') ?? process.env.CLICKHOUSE_PASSWORD,
    userFiles: flags.text('user_files_path') ?? (path && join(path, 'user_files')),
    allowedHosts: flags.all('allow_host').map(([, name]) => name),
    allowedOrigins: flags.all('allow_origin').map(([, origin]) => origin),
    settings: flags.settings,
    limits: limitsOf(flags),
    onError: (error: unknown) => printAside(describe(error)),
  };
  // Before the directory is made. A configuration may bring users, in place of the password.
  if (flags.text('config_file') === undefined) checkExposure(options);
  const stopped = Promise.race(['SIGINT', 'SIGTERM'].map((signal) => once(process, signal)));
  const readonly = flags.isOn('readonly');
  const config = flags.text('config_file');
  await using database = await open(path, {
    readonly,
    singleNode: flags.isOn('single_node'),
    config,
    onBackgroundError: options.onError,
  });
  await using server = await serve(database, options);
  if (!readonly) await database.startBackgroundWork({ userFiles: options.userFiles });
  const page = server.url.startsWith('http') ? `, with a query page at ${server.url}/play` : '';
  process.stdout.write(`Listening on ${server.urls.join(', ')}${page}\n`);
  await stopped;
  // A second signal does not wait. Exiting still releases the directory's lock.
  for (const signal of ['SIGINT', 'SIGTERM']) process.on(signal, () => process.exit(1));
  return undefined;
}
