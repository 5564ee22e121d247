import { decodeUtf8, fileEndsEarly, MergeTreeError, type ReadableFile, type WritableFile } from '@mt/bytes';
import { contentMd5 } from '#network';
import { type S3Access, S3Client, S3Error, type S3Request, type S3Response } from './requests.js';
import { Upload, type UploadOptions } from './upload.js';

export interface StoredObject {
  /** Without the endpoint's own prefix. */
  readonly key: string;
  readonly sizeBytes: number;
  readonly modifiedAt: number;
  readonly etag: string;
  /** A listing does not give it. */
  readonly contentEncoding?: string;
}

export interface S3Endpoint extends S3Access {
  /** `https://host/bucket/prefix/`, or on AWS `https://bucket.s3.region.amazonaws.com/prefix/`. */
  readonly endpoint: string;
  /** How many objects to ask for at a time when listing. The default is 1000. */
  readonly pageSize?: number;
  /** Larger files are uploaded in parts of this size, which must be at least 5 MiB. The default is 16 MiB. */
  readonly uploadPartBytes?: number;
}

export const HOST_WITH_BUCKET = /^.+\.(s3|cos|obs|oss|eos)[.-]/;

const encode = (text: string): string =>
  encodeURIComponent(text).replace(/[!'()*]/g, (character) => `%${character.charCodeAt(0).toString(16).toUpperCase()}`);

const bareEtag = (etag: string): string => etag.replace(/^W\/|"/g, '');

/** One that the server did not give matches any. */
const isSameEtag = (left: string, right: string): boolean => !left || !right || bareEtag(left) === bareEtag(right);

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
  readonly #client: S3Client;
  readonly #checkCancelled: (() => void) | undefined;

  /** Once `checkCancelled` throws, each request is given up. */
  constructor(options: S3Endpoint, checkCancelled?: () => void, client: S3Client = new S3Client(options)) {
    const { bucketUrl, prefix } = splitEndpoint(options.endpoint);
    this.location = bucketUrl + prefix.slice(0, -1);
    this.#options = options;
    this.#bucketUrl = bucketUrl;
    this.#prefix = prefix;
    this.#client = client;
    this.#checkCancelled = checkCancelled;
  }

  /** It fails, rather than end early, if the server cuts the list short and gives no way on. */
  async *list(prefix: string): AsyncGenerator<StoredObject> {
    const query = {
      'list-type': '2',
      'encoding-type': 'url',
      prefix: this.#prefix + prefix,
      'max-keys': `${this.#options.pageSize ?? 1000}`,
    };
    const pageStarts = new Set<string>();
    for (let cursor: Record<string, string> = {}; ; ) {
      const page = await this.#page({ ...query, ...cursor });
      const decode = (text: string): string =>
        page.EncodingType === 'url' ? decodeURIComponent(text.replaceAll('+', ' ')) : text;
      const objects = (page.Contents ?? []).map(({ Key, Size, LastModified, ETag }) => ({
        key: decode(Key).slice(this.#prefix.length),
        sizeBytes: Number(Size),
        modifiedAt: Date.parse(LastModified),
        etag: ETag,
      }));
      const token = page.NextContinuationToken;
      const isLast = page.IsTruncated === undefined ? !token : page.IsTruncated.trim().toLowerCase() !== 'true';
      const start = objects.length > 0 ? `key ${objects[0].key}` : token && `token ${token}`;
      if (start ? pageStarts.has(start) : !isLast)
        throw new S3Error(
          `The list of objects in ${this.location} is cut short, and the server gives no way to the rest`,
        );
      if (objects.some(({ sizeBytes }) => !(sizeBytes >= 0)))
        throw new S3Error(`The list of objects in ${this.location} lacks a size`);
      pageStarts.add(start ?? '');
      yield* objects;
      if (isLast) return;
      // A server that knows only the first version of the call goes on from `marker`.
      const after = this.#prefix + objects.at(-1)?.key;
      cursor = token ? { 'continuation-token': token } : { 'start-after': after, marker: after };
    }
  }

  async head(key: string): Promise<StoredObject> {
    const { headers } = await this.send('HEAD', key);
    const length = headers.get('content-length');
    if (length === null) throw new S3Error(`The size of ${this.location}/${key} was not given`);
    return {
      key,
      sizeBytes: Number(length),
      modifiedAt: Date.parse(headers.get('last-modified') ?? '') || 0,
      etag: headers.get('etag') ?? '',
      contentEncoding: headers.get('content-encoding') ?? '',
    };
  }

  async text(key: string): Promise<string> {
    return decodeUtf8((await this.send('GET', key)).body);
  }

  /** Some bytes as they are stored. It asks for this very version, so an object that was replaced gives an error. */
  async range(
    object: StoredObject,
    offsetBytes: number,
    sizeBytes: number,
    checkCancelled?: () => void,
  ): Promise<S3Response> {
    const { key, etag } = object;
    const range = `${offsetBytes}-${offsetBytes + sizeBytes - 1}`;
    const headers = { range: `bytes=${range}`, ...(etag && { 'if-match': etag }) };
    const response = await this.send('GET', key, { headers, checkCancelled });
    const { status, body } = response;
    const isAsked =
      status === 206
        ? body.length === sizeBytes && (response.headers.get('content-range')?.startsWith(`bytes ${range}/`) ?? true)
        : body.length === object.sizeBytes;
    if (isAsked && isSameEtag(etag, response.headers.get('etag') ?? ''))
      return status === 206 ? response : { ...response, body: body.subarray(offsetBytes, offsetBytes + sizeBytes) };
    throw new S3Error(
      `${this.location}/${key} was changed as it was read, or the server sent other bytes than ${range}`,
    );
  }

  /** Closing the file gives up its requests. */
  open(object: StoredObject, location: string): ReadableFile {
    const { key, sizeBytes, etag } = object;
    let isClosed = false;
    const checkOpen = (): void => {
      if (isClosed) throw new MergeTreeError('ABORTED', `${location} is closed`);
    };
    const read = async (target: Uint8Array, offsetBytes: number): Promise<void> => {
      if (offsetBytes + target.length > sizeBytes)
        throw fileEndsEarly(location, offsetBytes, target.length, Math.max(0, sizeBytes - offsetBytes));
      if (target.length > 0) target.set((await this.range(object, offsetBytes, target.length, checkOpen)).body);
    };
    const close = (): void => {
      isClosed = true;
    };
    return { location, sizeBytes, identity: `${this.location}/${key} ${etag}`, read, close };
  }

  /** The object appears, whole, when the file is finished. */
  create(key: string, options: UploadOptions = {}): WritableFile {
    return new Upload(this, key, this.#options.uploadPartBytes ?? 16 * 2 ** 20, options);
  }

  /** The same bucket without the `checkCancelled` that it was made with, for clearing up after a cancel. */
  uncancelled(): Bucket {
    return new Bucket(this.#options, undefined, this.#client);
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
      checkCancelled: checkOwn,
      ...rest
    }: Pick<S3Request, 'headers' | 'body' | 'checkCancelled'> & {
      readonly query?: Readonly<Record<string, string>>;
    } = {},
  ): Promise<S3Response> {
    // A URL would resolve these away, and reach another object.
    if (key.split('/').some((name) => name === '.' || name === '..'))
      throw new MergeTreeError('BAD_ARGUMENTS', `${key} is not a valid key in ${this.location}`);
    const checkCancelled = (): void => {
      this.#checkCancelled?.();
      checkOwn?.();
    };
    const checksum = rest.body && contentMd5(rest.body);
    const headers = { ...rest.headers, ...(checksum && { 'content-md5': checksum }) };
    return this.#client.send({ method, url: this.#url(this.#prefix + key, query), ...rest, headers, checkCancelled });
  }

  async xml({ body }: S3Response): Promise<S3Documents> {
    const { XMLParser, XMLValidator } = await import('fast-xml-parser');
    const options = {
      parseTagValue: false,
      trimValues: false,
      htmlEntities: true,
      isArray: (name: string) => name === 'Contents',
    };
    const text = decodeUtf8(body).trim();
    // The parser would take a document that is cut off for a shorter one.
    return XMLValidator.validate(text) === true ? new XMLParser(options).parse(text) : {};
  }

  async #page(query: Readonly<Record<string, string>>): Promise<NonNullable<S3Documents['ListBucketResult']>> {
    const request = { method: 'GET', url: this.#url('', query), checkCancelled: this.#checkCancelled } as const;
    const { ListBucketResult: page } = await this.xml(await this.#client.send(request));
    if (page) return page;
    throw new S3Error(`${this.location} did not answer with a whole list of objects`);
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
    readonly EncodingType?: string;
    readonly NextContinuationToken?: string;
  };
  readonly InitiateMultipartUploadResult?: { readonly UploadId: string };
  readonly CompleteMultipartUploadResult?: { readonly ETag: string };
}
