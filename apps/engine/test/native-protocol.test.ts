// The native protocol, packet by packet. The tests in clients/ have real peers speak it.
import { connect as connectPlainly } from 'node:net';
import { connect as connectSecurely } from 'node:tls';
import { blockFromRows, blockToRows, parseType } from '@mt/columns';
import { type Database, open } from '@mt/engine';
import { type Server, serve } from '@mt/engine/server';
import {
  ADDENDUM,
  CLIENT_PACKETS,
  frameEncoder,
  PacketCodec,
  REVISION,
  SERVER_PACKETS,
  SINCE,
  STAGES,
} from '@mt/server/internal';
import { loopbackCertificate, scaledRuns } from '@mt/testing';
import fc from 'fast-check';
import { afterEach, beforeEach, describe, expect, test } from 'vitest';

const HELLO = { kind: 'hello', clientName: 'test', major: 1, minor: 0, database: '', user: '', password: '' };
const END_OF_DATA = { kind: 'data', table: '', fields: [], pieces: [] };
const ENDLESS = 'SELECT sum(number) FROM system.numbers';

let database: Database;
let server: Server;
const faults = [];
const sockets = [];

async function restart(options) {
  await server?.close();
  server = await serve(database, { port: 0, tcpPort: 0, onError: (error) => faults.push(error), ...options });
}

beforeEach(async () => {
  database = await open();
  await database.query("CREATE TABLE t (id UInt32, name LowCardinality(String) DEFAULT 'it\\'s') ORDER BY id");
  await restart();
});

afterEach(async () => {
  for (const socket of sockets.splice(0)) socket.destroy();
  await server.close();
  await database.close();
  expect(faults.splice(0)).toEqual([]);
});

const countOf = async (from) => Number(await (await database.query(`SELECT count() FROM ${from}`)).text());
const setting = (name, value, isImportant = true) => ({ name, value, isImportant });
const queryOf = (sql, more) => ({
  kind: 'query',
  queryId: '',
  queryKind: 1,
  settings: [],
  stage: STAGES.Complete,
  sql,
  ...more,
});

function dataOf(types, rows, table = '') {
  const fields = Object.entries(types).map(([name, type]) => ({ name, type: parseType(type) }));
  return { kind: 'data', table, fields, pieces: [blockFromRows(fields, rows)] };
}

function rawSocket() {
  sockets.push(connectPlainly({ port: server.ports.tcpPort, host: '127.0.0.1', noDelay: true }).on('error', () => {}));
  return sockets.at(-1);
}

async function connect({ revision = REVISION, isChunked = false, socket = rawSocket(), ...hello } = {}) {
  const codec = new PacketCodec(socket, SERVER_PACKETS, CLIENT_PACKETS, { revision });
  const send = (...packets) => socket.write(Buffer.concat(packets.map((packet) => codec.encode(packet))));
  /** The packets up to the first that passes the test, or that ends an answer. */
  async function receive(isLast = () => false) {
    const packets = [await codec.read()];
    while (packets.at(-1) && !isLast(packets.at(-1)) && !/exception|endOfStream|pong/.test(packets.at(-1).kind))
      packets.push(await codec.read());
    return packets;
  }
  async function query(sql, more = {}) {
    codec.useForBlocks({ timeZone: 'UTC', encoder: more.isCompressed ? await frameEncoder() : undefined });
    send(queryOf(sql, more), END_OF_DATA);
    return receive();
  }
  async function startInsert(sql = 'INSERT INTO t (id) VALUES') {
    send(queryOf(sql), END_OF_DATA);
    return receive(({ kind }) => kind === 'data');
  }
  send({ ...HELLO, revision, ...hello });
  const answer = await codec.read();
  if (answer?.kind === 'hello' && revision >= SINCE.addendum) {
    const framing = isChunked ? 'chunked' : 'notchunked';
    socket.write(codec.encodeFields(ADDENDUM, { clientFraming: framing, serverFraming: framing }));
    codec.useChunks({ reads: isChunked, writes: isChunked });
  }
  return { socket, codec, answer, send, receive, query, startInsert };
}

const rowsIn = (packets) => packets.flatMap(({ kind, pieces }) => (kind === 'data' ? pieces.flatMap(blockToRows) : []));
const typesIn = (packets) => packets.find(({ kind }) => kind === 'data').fields.map(({ type }) => type.name);
const endOf = (packets) => packets.at(-1)?.message ?? packets.at(-1)?.kind;

test('the port opens only when it is given', async () => {
  await restart({ tcpPort: undefined });
  expect([Object.keys(server.ports), server.urls]).toEqual([['port'], [server.url]]);
});

test('each revision inserts and reads, with and without compression and chunks', async () => {
  const revisions = [...new Set(Object.values(SINCE))];
  for (const [index, revision] of revisions.entries()) {
    const client = await connect({ revision, isChunked: revision >= SINCE.chunks && index % 2 === 0 });
    await client.startInsert();
    client.send(dataOf({ id: 'UInt32' }, [[revision]]), END_OF_DATA);
    expect(endOf(await client.receive())).toBe('endOfStream');
    expect(rowsIn(await client.query('SELECT max(id) FROM t', { isCompressed: index % 3 === 0 }))).toEqual([
      [revision],
    ]);
  }
});

test('a client gets only the types that it can read', async () => {
  const sql = "SELECT [toLowCardinality('a')], now('UTC')";
  const typesFor = async (revision, more) => typesIn(await (await connect({ revision })).query(sql, more));
  expect(await typesFor(SINCE.timeZoneInType - 1)).toEqual(['Array(String)', 'DateTime']);
  const plain = "SELECT toLowCardinality('a')";
  const client = await connect();
  expect(typesIn(await client.query(plain))).toEqual(['LowCardinality(String)']);
  expect(
    typesIn(await client.query(plain, { settings: [setting('low_cardinality_allow_in_native_format', '0')] })),
  ).toEqual(['String']);
  const old = await connect({ revision: SINCE.lowCardinality - 1 });
  expect(typesIn(await old.startInsert('INSERT INTO t VALUES'))).toEqual(['UInt32', 'String']);
});

test('takes parameters and settings, and passes over only an unknown setting that says it may', async () => {
  const client = await connect();
  const parameters = [setting('text', "'it\\'s\\\\n'"), setting('ids', "'[1, 2]'")];
  expect(rowsIn(await client.query('SELECT length({text:String}), {ids:Array(UInt8)}', { parameters }))).toEqual([
    [5n, [1, 2]],
  ]);
  const settings = [setting('limit', '1'), setting('from_the_future', '1', false)];
  expect(rowsIn(await client.query('SELECT 1 FROM numbers(5)', { settings }))).toEqual([[1]]);
  expect(endOf(await client.query('SELECT 1', { settings: [setting('from_the_future', '1')] }))).toMatch(
    "Unknown setting 'from_the_future'",
  );
});

test('refuses by name what it does not do, and goes on', async () => {
  const client = await connect();
  expect(endOf(await client.query('SELECT 1', { stage: STAGES.FetchColumns }))).toMatch(
    'stage FetchColumns is not supported',
  );
  expect(endOf(await client.query('SELECT count() FROM t', { stage: STAGES.WithMergeableState }))).toMatch(
    'enable_analyzer',
  );
  expect(endOf(await client.query('SELECT 1', { origin: { replicas: { sharesReading: true } } }))).toMatch(
    'parallel replicas',
  );
  client.send({ kind: 'ping' });
  expect(endOf(await client.receive())).toBe('pong');
  expect((await connect({ user: ' JWT AUTHENTICATION ' })).answer.message).toMatch(
    'JWT AUTHENTICATION is not supported',
  );
});

describe('an insert', () => {
  test('is told the defaults, and hears after each block', async () => {
    const client = await connect();
    const [columns] = await client.startInsert("INSERT INTO t (id) FROM INFILE 'own.csv'");
    expect(columns.description).toBe(
      "columns format version: 1\n2 columns:\n`id` UInt32\n`name` LowCardinality(String)\tDEFAULT\t\\'it\\\\\\'s\\'\n",
    );
    client.send(dataOf({ id: 'UInt8' }, [[1]]));
    expect((await client.codec.read()).kind).toBe('profileEvents');
    client.send(END_OF_DATA);
    expect(await client.receive()).toMatchObject([
      { rowsWritten: 1 },
      { kind: 'profileEvents' },
      { kind: 'endOfStream' },
    ]);
    expect(await countOf("t WHERE name = 'it''s'")).toBe(1);
  });

  test('takes its packets a byte at a time', async () => {
    const client = await connect({ isChunked: true });
    await client.startInsert('INSERT INTO t VALUES');
    const data = dataOf({ id: 'UInt32', name: 'String' }, [
      [1, new Uint8Array(40)],
      [2, new Uint8Array(1)],
    ]);
    for (const byte of [...client.codec.encode(data), ...client.codec.encode(END_OF_DATA)]) {
      client.socket.write(Uint8Array.of(byte));
      await new Promise(setImmediate);
    }
    expect([endOf(await client.receive()), await countOf('t')]).toEqual(['endOfStream', 2]);
  });

  test.each([
    ['is cancelled', { kind: 'cancel' }, 'Query was cancelled'],
    ['has a value that does not fit', dataOf({ id: 'Int8' }, [[-1]]), 'row 2, column id'],
    ['has an unknown column', dataOf({ id: 'UInt32', other: 'UInt8' }, [[1, 1]]), '"other" matches no column'],
  ])('that %s adds nothing, and leaves the connection usable', async (_, packet, message) => {
    const client = await connect();
    await client.startInsert();
    const good = dataOf({ id: 'UInt32' }, [[1]]);
    client.send(good, packet, good, END_OF_DATA);
    expect(endOf(await client.receive())).toMatch(message);
    expect(rowsIn(await client.query('SELECT count() FROM t'))).toEqual([[0n]]);
  });

  test('whose client leaves or falls silent adds nothing', async () => {
    await restart({ limits: { clientSeconds: 0.2 } });
    const [leaving, silent] = [await connect(), await connect()];
    for (const client of [leaving, silent]) {
      await client.startInsert();
      client.send(dataOf({ id: 'UInt32' }, [[1]]));
    }
    leaving.socket.end();
    expect(endOf(await silent.receive())).toMatch('The client did nothing');
    expect([await silent.codec.read(), await countOf('t'), await countOf('system.processes')]).toEqual([
      undefined,
      0,
      1,
    ]);
  });
});

test('a query reports progress, and ends when it is cancelled or its client leaves', async () => {
  const [cancelling, leaving] = [await connect(), await connect()];
  for (const client of [cancelling, leaving]) {
    client.send(queryOf(ENDLESS), END_OF_DATA);
    expect((await client.codec.read()).rowsRead).toBeGreaterThan(0);
  }
  cancelling.send({ kind: 'cancel' });
  leaving.socket.destroy();
  expect(endOf(await cancelling.receive())).toBe('endOfStream');
  await expect.poll(() => countOf('system.processes')).toBe(1);
});

describe('the guards of HTTP', () => {
  test('hold for the password, the database and files', async () => {
    await restart({ password: 'secret' });
    expect((await connect()).answer).toMatchObject({ code: 516 });
    expect((await connect({ password: 'secret', database: 'missing' })).answer).toMatchObject({ code: 81 });
    const client = await connect({ password: 'secret' });
    expect((await client.query(`SELECT * FROM file('${import.meta.filename}', LineAsString)`)).at(-1).code).toBe(291);
    const response = await fetch(`http://127.0.0.1:${server.ports.tcpPort}/?query=SELECT+1`);
    expect([response.status, await response.text()]).toEqual([400, expect.stringContaining('native protocol')]);
  });

  test('hold for users, their grants and their profiles', async () => {
    await database.query("CREATE USER ann IDENTIFIED BY 'a'");
    await database.query('CREATE SETTINGS PROFILE short SETTINGS limit = 1');
    expect((await connect({ user: 'ann', password: 'b' })).answer).toMatchObject({ code: 516 });
    const client = await connect({ user: 'ann', password: 'a', database: 'default' });
    const settings = [setting('profile', 'short', false)];
    expect(rowsIn(await client.query('SELECT 1 FROM numbers(3)', { settings }))).toEqual([[1]]);
    expect(await client.startInsert()).toMatchObject([{ code: 497 }]);
    client.send({ kind: 'tablesStatus', tables: [{ database: 'default', name: 't' }] });
    expect((await client.codec.read()).code).toBe(497);
  });

  test('count the queries and the sessions of both ports together', async () => {
    await restart({ limits: { concurrentQueries: 1, sessions: 2 } });
    const http = async (search) => (await fetch(`${server.url}/?query=SELECT+1&${search}`)).text();
    expect(await http('session_id=a')).toBe('1\n');
    const client = await connect();
    expect((await connect()).answer.message).toMatch('max_sessions');
    client.send(queryOf(ENDLESS), END_OF_DATA);
    await client.codec.read();
    expect(await http('')).toMatch('Too many simultaneous queries');
  });

  test('limit the sizes of SQL and of rows', async () => {
    await restart({ limits: { queryBytes: 100, requestBytes: 2000 } });
    const client = await connect();
    expect(endOf(await client.query(`SELECT ${'1 + '.repeat(30)} 1`))).toMatch('max_query_size');
    expect(endOf(await client.query(`INSERT INTO t (id) VALUES ${'(1)'.repeat(50)}`))).toBe('endOfStream');
    await client.startInsert();
    const data = dataOf({ id: 'UInt32' }, Array(300).fill([1]));
    client.send(data, data, END_OF_DATA);
    expect([endOf(await client.receive()), await countOf('t')]).toEqual([
      expect.stringContaining('max_request_size'),
      50,
    ]);
  });
});

describe('TLS', () => {
  const [tls, ofClient] = [loopbackCertificate(), loopbackCertificate()];
  const secureSocket = (options) =>
    connectSecurely({ host: '127.0.0.1', port: server.ports.secureTcpPort, ca: tls.certificate, ...options });

  test('opens no port without it unless asked, and can require a certificate of the client', async () => {
    await restart({
      port: undefined,
      tcpPort: undefined,
      secureTcpPort: 0,
      tls: { ...tls, clientAuthorities: ofClient.certificate },
    });
    expect(server.urls).toEqual([`clickhouses://127.0.0.1:${server.ports.secureTcpPort}`]);
    const client = await connect({ socket: secureSocket({ cert: ofClient.certificate, key: ofClient.key }) });
    expect(rowsIn(await client.query('SELECT 1'))).toEqual([[1]]);
    for (const stranger of [{}, { cert: tls.certificate, key: tls.key }])
      expect((await connect({ socket: secureSocket(stranger) }).catch(() => ({}))).answer).toBeUndefined();
  });

  test('needs a key that fits the certificate', async () => {
    await expect(serve(database, { httpsPort: 0 })).rejects.toThrow('needs a certificate');
    await expect(serve(database, { httpsPort: 0, tls: { ...tls, key: ofClient.key } })).rejects.toThrow(
      'cannot be used',
    );
  });
});

describe('a malformed packet', () => {
  const huge = [0xff, 0xff, 0xff, 0xff, 0xff, 0x7f];
  const blockStart = [2, 0, 0];

  test.each([
    ['an unknown number', [99], 'Unknown packet 99'],
    ['a huge string', [1, ...huge], 'bytes in a string'],
    ['a huge list', [5, ...huge], 'items in a list'],
    ['a huge count of columns', [...blockStart, ...huge], 'columns'],
    ['a huge count of rows', [...blockStart, 1, ...huge], 'rows'],
    [
      'a huge sparse column',
      [
        ...blockStart,
        1,
        0x7f,
        0,
        21,
        ...Buffer.from('FixedString(16000000)'),
        1,
        1,
        0xff,
        ...Array(7).fill(0x80),
        0x40,
      ],
      'Once expanded',
    ],
  ])('with %s is refused at once, and ends the connection', async (_, bytes, message) => {
    const client = await connect();
    client.socket.write(Uint8Array.from(bytes));
    expect([endOf(await client.receive()), await client.codec.read()]).toEqual([
      expect.stringContaining(message),
      undefined,
    ]);
  });

  test('of any kind ends only its own connection, and takes little memory', async () => {
    const types = {
      a: 'UInt32',
      b: 'Array(LowCardinality(Nullable(String)))',
      c: "Tuple(Enum8('x' = 1), Map(String, Float64))",
    };
    await database.query(
      `CREATE TABLE wide (${Object.entries(types).map((entry) => entry.join(' '))}) ENGINE = Memory`,
    );
    const text = new Uint8Array([97, 98]);
    const rows = [
      [1, [text, null], [1, [[text, 0.5]]]],
      [2, [], [1, []]],
    ];
    async function conversation(revision, isCompressed, isChunked) {
      const codec = new PacketCodec((async function* () {})(), SERVER_PACKETS, CLIENT_PACKETS, {
        revision,
        settingDefault: () => '0',
      });
      const framing = isChunked ? 'chunked' : 'notchunked';
      const start = [codec.encode({ ...HELLO, revision })];
      if (revision >= SINCE.addendum)
        start.push(codec.encodeFields(ADDENDUM, { clientFraming: framing, serverFraming: framing }));
      codec.useChunks({ reads: false, writes: isChunked && revision >= SINCE.chunks });
      codec.useForBlocks({ timeZone: 'UTC', encoder: isCompressed ? await frameEncoder() : undefined });
      const more = {
        isCompressed,
        settings: [setting('max_threads', '1')],
        parameters: [setting('a', "'1'")],
        origin: { interface: 1 },
      };
      const packets = [
        { kind: 'tablesStatus', tables: [{ database: 'default', name: 'wide' }] },
        queryOf('INSERT INTO wide VALUES', more),
        dataOf(types, rows, 'given'),
        END_OF_DATA,
        dataOf(types, rows),
        END_OF_DATA,
      ];
      return [...Buffer.concat([...start, ...packets.map((packet) => codec.encode(packet))])];
    }
    const bystander = await connect();
    const inserted = fc.oneof(
      fc.array(fc.nat(255), { maxLength: 3 }),
      fc.constantFrom([1, 1], [1, 4], huge, huge.slice(2), huge.slice(3)),
    );
    const edits = fc.array(fc.tuple(fc.noBias(fc.nat(2 ** 16)), fc.nat(2), inserted), { minLength: 1, maxLength: 2 });
    const property = fc.asyncProperty(
      fc.constantFrom(54412, 54460, REVISION),
      fc.nat(3),
      fc.boolean(),
      edits,
      async (revision, dice, isChunked, changes) => {
        const bytes = await conversation(revision, dice === 0, isChunked);
        for (const [place, removedCount, added] of changes) bytes.splice(place % bytes.length, removedCount, ...added);
        const before = process.memoryUsage().external;
        const socket = rawSocket().resume();
        // A client that has ended cancels its statement, so it stays for long enough to let most finish.
        socket.write(Uint8Array.from(bytes), () => setTimeout(() => socket.end(), 4));
        await new Promise((resolve) => socket.on('close', resolve));
        expect(process.memoryUsage().external - before).toBeLessThan(2 ** 26);
        expect(faults).toEqual([]);
      },
    );
    await fc.assert(property, scaledRuns(300));
    expect(rowsIn(await bystander.query('SELECT count() > 0 FROM wide'))).toEqual([[1]]);
  });
});
