import { resolve } from 'node:path';
import { escapeFileName } from '@mt/bytes';
import { localFolder } from '@mt/bytes/node';
import type { DiskSurroundings, DiskType } from '../config/disk-type.js';
import type { Section } from '../config/section.js';
import type { Disk } from '../disk.js';
import type { S3Credentials } from '../s3/requests.js';
import { localDisk } from './local-disk.js';

/** The keys in AWS's usual variables. No file or metadata service is ever asked. */
export function environmentCredentials(): S3Credentials | undefined {
  const {
    AWS_ACCESS_KEY_ID: accessKeyId,
    AWS_SECRET_ACCESS_KEY: secretAccessKey,
    AWS_SESSION_TOKEN: sessionToken,
  } = process.env;
  return accessKeyId && secretAccessKey ? { accessKeyId, secretAccessKey, sessionToken } : undefined;
}

function credentialsOf(section: Section): S3Credentials | undefined {
  if (section.flag('no_sign_request')) return undefined;
  const accessKeyId = section.text('access_key_id');
  if (accessKeyId)
    return {
      accessKeyId,
      secretAccessKey: section.required('secret_access_key'),
      sessionToken: section.text('session_token'),
    };
  return section.flag('use_environment_credentials') === false ? undefined : environmentCredentials();
}

async function withCache(
  name: string,
  section: Section,
  { basePath, isReadonly, findDisk }: DiskSurroundings,
): Promise<Disk> {
  const disk = await findDisk(section.required('disk'));
  section.required('max_size');
  // The cache's folder belongs to the writer.
  if (isReadonly) return { ...disk, name };
  const folder = localFolder(
    resolve(basePath, 'caches', section.required('path'), `mergetree-cache-${escapeFileName(name)}`),
  );
  const { cachedDisk } = await import('../cached-disk.js');
  return cachedDisk(disk, { name, folder, maxBytes: section.number('max_size') as number });
}

async function remoteDisk(name: string, section: Section, surroundings: DiskSurroundings): Promise<Disk> {
  const { s3Disk } = await import('../s3/s3-disk.js');
  return s3Disk({
    name,
    endpoint: section.required('endpoint'),
    credentials: credentialsOf(section),
    region: section.text('region') ?? process.env.AWS_REGION,
    attemptCount: section.number('retry_attempts'),
    timeoutMs: section.number('request_timeout_ms'),
    pageSize: section.number('list_object_keys_size'),
    uploadPartBytes: section.number('s3_min_upload_part_size'),
    vetRedirect: surroundings.vetRedirect,
    followsWriter: surroundings.isReadonly,
  });
}

export const builtInDiskTypes: readonly DiskType[] = [
  {
    name: 'local',
    create: (name, section, { basePath }) => localDisk(resolve(basePath, section.required('path')), { name }),
  },
  { name: 's3_plain_rewritable', create: remoteDisk },
  { name: 'cache', create: withCache },
];
