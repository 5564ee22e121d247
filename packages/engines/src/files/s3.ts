// Objects in S3 as files. Keys come only from the statement: never from the environment, nor from a metadata service.

import { MergeTreeError, mapInBatches } from '@mt/bytes';
import {
  allowedUrl,
  compressionsOf,
  type DataFile,
  expandBraces,
  hasGlobs,
  hasWildcards,
  pathMatcher,
  redirectVetter,
  reportUnmatched,
  type TableContext,
} from '@mt/database';
import type { S3Credentials } from '@mt/storage';
import { Bucket, HOST_WITH_BUCKET, type StoredObject } from '@mt/storage/internal';
import { requestCheck } from './http.js';
import { opener } from './s3-source.js';

const ATTEMPT_COUNT = 4;
const THROTTLED_ATTEMPT_COUNT = 10;
/** With more names than this in braces, listing them takes fewer requests than asking for each. */
const MAX_NAMES_ASKED_FOR = 64;

/** The new objects that this process is writing. Not every server refuses the second of two writes to one key. */
const beingMade = new Set<string>();

/** A certificate for `*.s3.amazonaws.com` does not cover a bucket whose name has a dot. */
function withHttps(text: string): string {
  return text.replace(/^s3:\/\/([^/]+)/i, (_, bucket: string) =>
    bucket.includes('.') ? `https://s3.amazonaws.com/${bucket}` : `https://${bucket}.s3.amazonaws.com`,
  );
}

function unlessMissing(error: Error): undefined {
  if (error.name === 'FILE_DOESNT_EXIST') return undefined;
  throw error;
}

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
  readonly #context: TableContext;

  constructor(text: string, credentials: S3Credentials | undefined, context: TableContext) {
    // The text is not parsed as a URL, since `?` is a glob here.
    const [, origin = '', path = ''] = /^(\w+:\/\/[^/?#]+)\/(.*)$/s.exec(withHttps(text)) ?? [];
    const url = allowedUrl(origin, context);
    const names = path.split('/');
    const bucketName = HOST_WITH_BUCKET.test(url.hostname) ? '' : `${names.shift()}/`;
    this.#key = decoded(names.join('/'));
    if (
      this.#key === '' ||
      !/^https?:$/.test(url.protocol) ||
      hasGlobs(bucketName) ||
      url.username ||
      /[?&]X-Amz-/i.test(path)
    )
      throw new MergeTreeError(
        'BAD_ARGUMENTS',
        'An S3 URL must look like https://host/bucket/key. For one that is signed in advance, use url()',
      );
    const { settings, services } = context;
    const access = {
      endpoint: `${url.origin}/${bucketName}`,
      credentials,
      attemptCount: ATTEMPT_COUNT,
      throttledAttemptCount: THROTTLED_ATTEMPT_COUNT,
      timeoutMs: settings.http_receive_timeout * 1000,
      // A session that got this far without a list may name any host.
      vetRedirect: redirectVetter(services.config),
    };
    this.#bucket = new Bucket(access, requestCheck(context));
    this.#context = context;
    this.name = `${url.origin}/${bucketName}${this.#key}`;
  }

  /** `compression` is what the statement says of the files. */
  async files(compression: string | undefined): Promise<DataFile[]> {
    const base = this.name.slice(0, -this.#key.length);
    return (await this.#matching()).map((object) => {
      const name = base + object.key;
      const { sizeBytes, modifiedAt } = object;
      const path = new URL(base).pathname.slice(1) + object.key;
      return {
        name,
        path,
        sizeBytes,
        modifiedAt,
        open: opener(this.#bucket, object, name, compression, compressionsOf(this.#context)),
      };
    });
  }

  /** The object appears whole or not at all. */
  async write(chunks: AsyncIterable<Uint8Array>): Promise<void> {
    this.#refuseGlobs();
    if (this.#context.settings.s3_truncate_on_insert) return this.#upload(chunks, false);
    if (beingMade.has(this.name)) throw this.#taken('is being written by another statement');
    beingMade.add(this.name);
    try {
      if (await this.#bucket.head(this.#key).catch(unlessMissing)) throw this.#taken('exists');
      await this.#upload(chunks, true);
    } finally {
      beingMade.delete(this.name);
    }
  }

  async remove(): Promise<void> {
    this.#refuseGlobs();
    await this.#bucket.remove(this.#key);
  }

  async #upload(chunks: AsyncIterable<Uint8Array>, isExclusive: boolean): Promise<void> {
    const upload = this.#bucket.create(this.#key, { isExclusive });
    try {
      for await (const chunk of chunks) await upload.write(chunk);
      await upload
        .finish({ sync: true })
        .catch((error) => Promise.reject(error.name === 'FILE_ALREADY_EXISTS' ? this.#taken('exists') : error));
    } finally {
      upload.abandon();
    }
  }

  #taken(state: string): MergeTreeError {
    return new MergeTreeError(
      'BAD_ARGUMENTS',
      `${this.name} ${state}, and cannot be added to. To replace it, set s3_truncate_on_insert = 1`,
    );
  }

  #refuseGlobs(): void {
    if (hasGlobs(this.#key))
      throw new MergeTreeError('DATABASE_ACCESS_DENIED', `${this.name} has a glob, so it can only be read`);
  }

  async #matching(): Promise<StoredObject[]> {
    const { settings, monitor } = this.#context;
    const isAllowed = settings.s3_ignore_file_doesnt_exist;
    if (!hasGlobs(this.#key) && !isAllowed) return [await this.#bucket.head(this.#key)];
    const choices = [...new Set(expandBraces(this.#key))];
    const unmatched = new Set(choices);
    const areNames = choices.length <= MAX_NAMES_ASKED_FOR && !choices.some(hasWildcards);
    const found = await (areNames ? this.#askFor(choices, unmatched) : this.#list(choices, unmatched));
    const base = this.name.slice(0, -this.#key.length);
    reportUnmatched(
      this.name,
      [...unmatched].map((key) => base + key),
      { isAllowed, notify: (notice) => monitor?.notify(notice) },
    );
    return found;
  }

  /** This works in a bucket that may be read but not listed. */
  async #askFor(keys: readonly string[], unmatched: Set<string>): Promise<StoredObject[]> {
    const found = await mapInBatches(keys.toSorted(), (key) => this.#bucket.head(key).catch(unlessMissing));
    return found.filter((object): object is StoredObject => object !== undefined && unmatched.delete(object.key));
  }

  async #list(choices: readonly string[], unmatched: Set<string>): Promise<StoredObject[]> {
    const names = new Set(choices);
    const matchers = choices.filter(hasWildcards).map((pattern) => ({ pattern, matches: pathMatcher(pattern) }));
    const found: StoredObject[] = [];
    for await (const object of this.#bucket.list(this.#key.replace(/[*?{].*/s, ''))) {
      const matched = matchers.filter(({ matches }) => matches(object.key)).map(({ pattern }) => pattern);
      if (names.has(object.key)) matched.push(object.key);
      if (matched.length > 0) found.push(object);
      for (const choice of matched) unmatched.delete(choice);
    }
    return found;
  }
}
