// The ports and TLS of the server, from its flags and from ClickHouse's configuration. A flag wins.
import { readFile } from 'node:fs/promises';
import { MergeTreeError, notSupported } from '@mt/bytes';
import { type ConfigElement, childNamed, loadConfig } from '@mt/database';
import type { ServerOptions, TlsOptions } from '@mt/server';
import type { Flags } from './flags.js';

const PORTS = {
  http_port: 'port',
  https_port: 'httpsPort',
  tcp_port: 'tcpPort',
  tcp_port_secure: 'secureTcpPort',
} as const;

type Flag = keyof typeof PORTS | 'config_file' | 'certificate_file' | 'private_key_file';

function textAt(config: ConfigElement | undefined, ...path: string[]): string | undefined {
  return path.reduce((element, name) => element && childNamed(element, name), config)?.text || undefined;
}

function portIn(config: ConfigElement | undefined, name: string): number | undefined {
  const text = textAt(config, name);
  if (text === undefined || /^\d+$/.test(text)) return text === undefined ? undefined : Number(text);
  throw new MergeTreeError('INVALID_CONFIG_PARAMETER', `${name} of the configuration must be a number, not '${text}'`);
}

async function readPem(path: string | undefined, names: string): Promise<string> {
  if (path === undefined) throw new MergeTreeError('NO_ELEMENTS_IN_CONFIG', `A port with TLS needs ${names}`);
  return readFile(path, 'utf8').catch((cause) => {
    throw new MergeTreeError('CANNOT_OPEN_FILE', `Cannot read ${path}: ${cause.message}`, { cause });
  });
}

async function tlsOf(flags: Pick<Flags<Flag>, 'text'>, config: ConfigElement | undefined): Promise<TlsOptions> {
  const given = (...path: string[]): string | undefined => textAt(config, 'openSSL', 'server', ...path);
  const pem = (flag: Flag, name: string): Promise<string> =>
    readPem(flags.text(flag) ?? given(name), `--${flag}, or openSSL.server.${name} in the configuration`);
  const mode = given('verificationMode') ?? 'none';
  // Under `relaxed` and `once`, a client need show no certificate.
  if (!['none', 'relaxed', 'once', 'strict'].includes(mode)) throw notSupported(`The verificationMode ${mode}`);
  const isTls12Off =
    /\btlsv1_2\b/.test(given('disableProtocols') ?? '') || /^(1|true)$/.test(given('requireTLSv1_3') ?? '');
  return {
    certificate: await pem('certificate_file', 'certificateFile'),
    key: await pem('private_key_file', 'privateKeyFile'),
    passphrase: given('privateKeyPassphraseHandler', 'options', 'password'),
    clientAuthorities:
      mode === 'strict'
        ? await readPem(given('caConfig'), 'openSSL.server.caConfig, as its verificationMode is strict')
        : undefined,
    minVersion: isTls12Off ? 'TLSv1.3' : undefined,
    ciphers: given('cipherList'),
  };
}

export async function portOptions(flags: Pick<Flags<Flag>, 'text' | 'number'>): Promise<ServerOptions> {
  const source = flags.text('config_file');
  const surroundings = {
    environment: (name: string) => process.env[name],
    readText: (path: string) => readFile(path, 'utf8'),
  };
  const config = source === undefined ? undefined : await loadConfig(source, surroundings);
  const ports: ServerOptions = Object.fromEntries(
    Object.entries(PORTS).map(([name, option]) => [option, flags.number(name as Flag) ?? portIn(config, name)]),
  );
  return (ports.httpsPort ?? ports.secureTcpPort) === undefined ? ports : { ...ports, tls: await tlsOf(flags, config) };
}
