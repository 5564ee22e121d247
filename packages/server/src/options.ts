import type { SettingValues } from '@mt/database';
import type { AccessOptions } from './guards.js';
import type { Limits } from './limits.js';

/** Certificates and keys are PEM. */
export interface TlsOptions {
  /** The server's certificate, followed by any intermediate ones. */
  readonly certificate: string;
  readonly key: string;
  readonly passphrase?: string;
  /** With this, a client must show a certificate that one of these has signed. */
  readonly clientAuthorities?: string;
  /** `TLSv1.2` by default. */
  readonly minVersion?: 'TLSv1.2' | 'TLSv1.3';
  /** In OpenSSL's notation. */
  readonly ciphers?: string;
}

/** A port of 0 is any free one. */
export interface ServerOptions extends AccessOptions {
  /** For HTTP: 8123 by default, and none by default if a port with TLS is given. */
  readonly port?: number;
  /** For the native protocol. This port and the next two open only if they are given. */
  readonly tcpPort?: number;
  readonly httpsPort?: number;
  readonly secureTcpPort?: number;
  readonly tls?: TlsOptions;
  /** The only folder whose files SQL can name. Without it, SQL reaches no file. */
  readonly userFiles?: string;
  /** Those with which each session starts. */
  readonly settings?: SettingValues;
  readonly limits?: Partial<Limits>;
  /** Hears of faults that are not the client's. */
  readonly onError?: (error: unknown) => void;
}
