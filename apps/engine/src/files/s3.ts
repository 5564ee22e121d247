// Objects in S3 as files. Keys come only from the statement: never from the environment, nor from a metadata service.
import { MergeTreeError } from '@mt/bytes';
import type { S3Credentials } from '@mt/storage';
import { Bucket, type StoredObject } from '@mt/storage/internal';
import type { StatementContext } from '../statement-context.js';
import type { DataFile } from './data-file.js';
import { expandBraces, hasGlobs, matchesPath } from './globs.js';
import { allowedUrl } from './hosts.js';

const HOST_WITH_BUCKET = /^.+\.(s3|cos|obs|oss|eos)[.-]/;
const ATTEMPT_COUNT = 4;

function decoded(path: string): string {
  try {
    return decodeURIComponent(path);
  } catch {
    return path;
  }
}

/** One object, or those that a pattern matches. */
export class S3Objects {
  /** With no secret in it. */
  readonly name: string;
  readonly #bucket: Bucket;
  readonly #key: string;
  readonly #context: StatementContext;

  constructor(text: string, credentials: S3Credentials | undefined, context: StatementContext) {
    // The text is not parsed as a URL, since `?` is a glob here.
    const [, origin = '', path = ''] =
      /^(\w+:\/\/[^/?#]+)\/(.*)$/s.exec(text.replace(/^s3:\/\/([^/]+)/i, 'https://$1.s3.amazonaws.com')) ?? [];
    const url = allowedUrl(origin, context);
    const names = path.split('/');
    const bucketName = HOST_WITH_BUCKET.test(url.hostname) ? '' : `${names.shift()}/`;
    this.#key = decoded(names.join('/'));
    if (this.#key === '' || hasGlobs(bucketName) || url.username || /[?&]X-Amz-/i.test(path))
      throw new MergeTreeError(
        'BAD_ARGUMENTS',
        'An S3 URL must look like https://host/bucket/key. For one that is signed in advance, use url()',
      );
    const timeoutMs = context.settings.http_receive_timeout * 1000 || undefined;
    this.#bucket = new Bucket({
      endpoint: `${url.origin}/${bucketName}`,
      credentials,
      attemptCount: ATTEMPT_COUNT,
      timeoutMs,
    });
    this.#context = context;
    this.name = `${url.origin}/${bucketName}${this.#key}`;
  }

  async files(): Promise<DataFile[]> {
    const objects = hasGlobs(this.#key) ? await this.#matching() : [await this.#head()];
    const base = this.name.slice(0, -this.#key.length);
    return objects.map((object) => {
      const name = base + object.key;
      const { sizeBytes, modifiedAt } = object;
      const path = new URL(base).pathname.slice(1) + object.key;
      return {
        name,
        path,
        sizeBytes,
        modifiedAt,
        open: () => ({ kind: 'file', file: this.#bucket.open(object, name) }),
      };
    });
  }

  /** The object appears whole or not at all. */
  async write(chunks: AsyncIterable<Uint8Array>): Promise<void> {
    this.#refuseGlobs();
    const isMissing = (error: Error): Promise<boolean> | boolean =>
      error.name === 'FILE_DOESNT_EXIST' || Promise.reject(error);
    if (!this.#context.settings.s3_truncate_on_insert && !(await this.#head().then(() => false, isMissing)))
      throw new MergeTreeError(
        'BAD_ARGUMENTS',
        `${this.name} exists, and cannot be added to. To replace it, set s3_truncate_on_insert = 1`,
      );
    const upload = this.#bucket.create(this.#key);
    try {
      for await (const chunk of chunks) await upload.write(chunk);
      await upload.finish({ sync: true });
    } finally {
      upload.abandon();
    }
  }

  async remove(): Promise<void> {
    this.#refuseGlobs();
    await this.#bucket.remove(this.#key);
  }

  #refuseGlobs(): void {
    if (hasGlobs(this.#key))
      throw new MergeTreeError('DATABASE_ACCESS_DENIED', `${this.name} has a glob, so it can only be read`);
  }

  async #head(): Promise<StoredObject> {
    const { headers } = await this.#bucket.send('HEAD', this.#key);
    const length = headers.get('content-length');
    if (length === null) throw new MergeTreeError('S3_ERROR', `The size of ${this.name} was not given`);
    return {
      key: this.#key,
      sizeBytes: Number(length),
      modifiedAt: Date.parse(headers.get('last-modified') ?? '') || 0,
      etag: headers.get('etag') ?? '*',
    };
  }

  async #matching(): Promise<StoredObject[]> {
    const patterns = expandBraces(this.#key);
    const [exact, wild] = [new Set(patterns), patterns.filter(hasGlobs)];
    const found: StoredObject[] = [];
    for await (const object of this.#bucket.list(this.#key.replace(/[*?{].*/s, ''))) {
      this.#context.checkCancelled();
      if (exact.has(object.key) || wild.some((pattern) => matchesPath(pattern, object.key))) found.push(object);
    }
    return found;
  }
}
