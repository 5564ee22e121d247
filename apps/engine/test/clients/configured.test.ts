import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { writeFileSync } from 'node:fs';
import { get } from 'node:https';
import { join } from 'node:path';
import { loopbackCertificate, temporaryFolder } from '@mt/testing';
import { expect, onTestFinished, test } from 'vitest';

const COMMAND = join(import.meta.dirname, '../../bin/mergetree.js');

test("the command takes its ports and TLS from ClickHouse's configuration", async () => {
  const [cwd, { certificate, key }] = [temporaryFolder(), loopbackCertificate()];
  writeFileSync(join(cwd, 'server.crt'), certificate);
  writeFileSync(join(cwd, 'server.key'), key);
  writeFileSync(
    join(cwd, 'config.xml'),
    `<clickhouse><https_port>0</https_port><tcp_port>0</tcp_port><openSSL><server>
      <certificateFile>server.crt</certificateFile><privateKeyFile>missing.key</privateKeyFile>
      <verificationMode>strict</verificationMode><caConfig>server.crt</caConfig>
    </server></openSSL></clickhouse>`,
  );
  const flags = ['-C', 'config.xml', '--tcp_port_secure', '0', '--private_key_file', 'server.key'];
  const child = spawn(process.execPath, [COMMAND, 'server', ...flags], { cwd, stdio: ['ignore', 'pipe', 'inherit'] });
  onTestFinished(() => void child.kill('SIGKILL'));
  const line = String((await once(child.stdout, 'data'))[0]);
  expect(line).toMatch(/^Listening on https:\S+, clickhouse:\S+, clickhouses:\S+, with a query page/);
  const ask = (options) =>
    once(
      get(`${/https[^,]+/.exec(line)[0]}/?query=SELECT+1`, { ca: certificate, agent: false, ...options }),
      'response',
    );
  const [response] = await ask({ cert: certificate, key });
  expect(String(Buffer.concat(await response.toArray()))).toBe('1\n');
  await expect(ask()).rejects.toThrow();
  child.kill('SIGTERM');
  expect((await once(child, 'exit'))[0]).toBe(0);
});
