import { decodeUtf8, fileEndsEarly, MergeTreeError, type ReadableFile, type WritableFile } from '@mt/bytes';
import { type S3Access, type S3Request, type S3Response, sendRequest } from './requests.js';
import { Upload } from './upload.js';

export interface StoredObject {
  /** Without the endpoint's own prefix. */
  readonly key: string;
  readonly sizeBytes: number;
  readonly modifiedAt: number;
  readonly etag: string;
}

export interface S3Endpoint extends S3Access {
  /** `https://host/bucket/prefix/`, or on AWS `https://bucket.s3.region.amazonaws.com/prefix/`. */
  readonly endpoint: string;
  /** How many objects to ask for at a time when listing. The default is 1000. */
  readonly pageSize?: number;
  /** Larger files are uploaded in parts of this size, which must be at least 5 MiB. The default is 16 MiB. */
  readonly uploadPartBytes?: number;
}

const HOST_WITH_BUCKET = /^.+\.(s3|cos|obs|oss|eos)[.-]/;

const encode = (text: string): string =>
  encodeURIComponent(text).replace(/[!'()*]/g, (character) => `%${character.charCodeAt(0).toString(16).toUpperCase()}`);

function splitEndpoint(endpoint: string): { bucketUrl: string; prefix: string } {
  const url = URL.canParse(endpoint) ? new URL(endpoint) : undefined;
  const names = url?.pathname.split('/').filter(Boolean) ?? [];
  const bucket = url && HOST_WITH_BUCKET.test(url.hostname) ? '' : names.shift();
  // The text is not shown, as it may hold a password.
  if (!url || !/^https?:$/.test(url.protocol) || url.username || url.search || bucket === undefined)
    throw new MergeTreeError('BAD_ARGUMENTS', 'An S3 endpoint must look like https://host/bucket/prefix/');
  return {
    bucketUrl: `${url.origin}/${bucket && `${bucket}/`}`,
    prefix: names.map((name) => `${decodeURIComponent(name)}/`).join(''),
  };
}

/** The objects under one prefix of a bucket. */
export class Bucket {
  readonly location: string;
  readonly #options: S3Endpoint;
  readonly #bucketUrl: string;
  readonly #prefix: string;

  constructor(options: S3Endpoint) {
    const { bucketUrl, prefix } = splitEndpoint(options.endpoint);
    this.location = bucketUrl + prefix.slice(0, -1);
    this.#options = options;
    this.#bucketUrl = bucketUrl;
    this.#prefix = prefix;
  }

  async *list(prefix: string): AsyncGenerator<StoredObject> {
    const query: Record<string, string> = {
      'list-type': '2',
      prefix: this.#prefix + prefix,
      'max-keys': `${this.#options.pageSize ?? 1000}`,
    };
    for (;;) {
      const { ListBucketResult: page } = await this.xml(
        await sendRequest({ method: 'GET', url: this.#url('', query) }, this.#options),
      );
      if (!page) throw new MergeTreeError('S3_ERROR', `${this.location} did not answer with a list of objects`);
      for (const { Key, Size, LastModified, ETag } of page.Contents ?? [])
        yield {
          key: Key.slice(this.#prefix.length),
          sizeBytes: Number(Size),
          modifiedAt: Date.parse(LastModified),
          etag: ETag,
        };
      if (page.IsTruncated !== 'true' || !page.NextContinuationToken) return;
      query['continuation-token'] = page.NextContinuationToken;
    }
  }

  async text(key: string): Promise<string> {
    return decodeUtf8((await this.send('GET', key)).body);
  }

  /** Each read asks for this very version, so that an object that is replaced meanwhile gives an error. */
  open({ key, sizeBytes, etag }: StoredObject, location: string): ReadableFile {
    const read = async (target: Uint8Array, offsetBytes: number): Promise<void> => {
      if (offsetBytes + target.length > sizeBytes)
        throw fileEndsEarly(location, offsetBytes, target.length, Math.max(0, sizeBytes - offsetBytes));
      if (target.length === 0) return;
      const headers = { range: `bytes=${offsetBytes}-${offsetBytes + target.length - 1}`, 'if-match': etag };
      const { status, body } = await this.send('GET', key, { headers });
      const bytes = status === 206 ? body : body.subarray(offsetBytes, offsetBytes + target.length);
      if (bytes.length !== target.length) throw fileEndsEarly(location, offsetBytes, target.length, bytes.length);
      target.set(bytes);
    };
    return { location, sizeBytes, identity: `${this.location}/${key} ${etag}`, read, close() {} };
  }

  /** The object appears, whole, when the file is finished. */
  create(key: string, onFinished: (object: StoredObject) => void = () => {}): WritableFile {
    return new Upload(this, key, this.#options.uploadPartBytes ?? 16 * 2 ** 20, onFinished);
  }

  async remove(key: string): Promise<void> {
    await this.send('DELETE', key).catch((error) => {
      if (error.name !== 'FILE_DOESNT_EXIST') throw error;
    });
  }

  send(
    method: S3Request['method'],
    key: string,
    {
      query,
      ...rest
    }: Pick<S3Request, 'headers' | 'body'> & { readonly query?: Readonly<Record<string, string>> } = {},
  ): Promise<S3Response> {
    // A URL would resolve these away, and reach another object.
    if (key.split('/').some((name) => name === '.' || name === '..'))
      throw new MergeTreeError('BAD_ARGUMENTS', `${key} is not a valid key in ${this.location}`);
    return sendRequest({ method, url: this.#url(this.#prefix + key, query), ...rest }, this.#options);
  }

  async xml({ body }: S3Response): Promise<S3Documents> {
    const { XMLParser } = await import('fast-xml-parser');
    const options = {
      parseTagValue: false,
      trimValues: false,
      htmlEntities: true,
      isArray: (name: string) => name === 'Contents',
    };
    return new XMLParser(options).parse(decodeUtf8(body));
  }

  #url(key: string, query: Readonly<Record<string, string>> = {}): URL {
    const search = Object.entries(query).map(([name, value]) => `${name}=${encode(value)}`);
    return new URL(
      `${this.#bucketUrl}${key.split('/').map(encode).join('/')}${search.length > 0 ? '?' : ''}${search.join('&')}`,
    );
  }
}

interface S3Documents {
  readonly ListBucketResult?: {
    readonly Contents?: readonly Readonly<Record<'Key' | 'Size' | 'LastModified' | 'ETag', string>>[];
    readonly IsTruncated?: string;
    readonly NextContinuationToken?: string;
  };
  readonly InitiateMultipartUploadResult?: { readonly UploadId: string };
  readonly CompleteMultipartUploadResult?: { readonly ETag: string };
}
