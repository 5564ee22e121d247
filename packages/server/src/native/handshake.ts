import { hostname } from 'node:os';
import { MergeTreeError, notSupported } from '@mt/bytes';
import type { Session } from '@mt/database';
import { COMPATIBLE_VERSION } from '@mt/functions';
import { DEFAULT_USER, type Login } from '../login.js';
import { ADDENDUM } from '../protocol/client-packets.js';
import { REVISION, SINCE } from '../protocol/revisions.js';
import { type Channel, unexpected } from './channel.js';

const MAX_HELLO_BYTES = 2 ** 15;
/** A client asks for a way to log in other than by password with a word such as ` JWT AUTHENTICATION ` as its name. */
const OTHER_LOGINS = /^ ([A-Z ]+) /;
const CLIENTS_CHOICE = 'notchunked_optional';

/** Takes the client's Hello, and gives its session. */
export async function receiveHello(channel: Channel, login: Login, address: string | undefined): Promise<Session> {
  channel.codec.allowance = { what: 'A Hello', maxBytes: MAX_HELLO_BYTES, usedBytes: 0 };
  const hello = await channel.take();
  if (hello.kind !== 'hello') throw unexpected(hello, 'hello');
  channel.codec.agreeOn(hello.revision);
  if (hello.revision < SINCE.clientInfo) throw notSupported(`The revision ${hello.revision} of the native protocol`);
  const otherLogin = OTHER_LOGINS.exec(hello.user);
  if (otherLogin) throw notSupported(`Logging in by ${otherLogin[1]}`);
  const session = await login({ user: hello.user || DEFAULT_USER, password: hello.password, address });
  if (hello.database) await session.use(hello.database);
  return session;
}

function isChunked(framing = 'notchunked'): boolean {
  if (/^(not)?chunked$/.test(framing)) return framing === 'chunked';
  throw new MergeTreeError('NETWORK_ERROR', `Expected the framing chunked or notchunked, found ${framing}`);
}

export async function answerHello(channel: Channel, { timeZone }: Session): Promise<void> {
  const [major, minor, patch] = COMPATIBLE_VERSION.split('.').map(Number);
  channel.send({
    kind: 'hello',
    serverName: 'ClickHouse',
    major,
    minor,
    patch,
    revision: REVISION,
    timeZone,
    displayName: hostname(),
    serverFraming: CLIENTS_CHOICE,
    clientFraming: CLIENTS_CHOICE,
  });
  const { codec } = channel;
  if (codec.revision < SINCE.addendum) return;
  const { clientFraming, serverFraming } = await codec.readFields(ADDENDUM);
  codec.useChunks({ reads: isChunked(clientFraming), writes: isChunked(serverFraming) });
}
