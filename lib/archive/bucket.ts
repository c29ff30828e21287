import { createHash } from 'node:crypto';
import type * as Sdk from './s3-client';
import type { Settings } from '@/lib/platform/config';
import { isOutboundError } from '@/lib/platform/outbound/errors';
import { messageOf, UserError } from '@/lib/util/errors';
import { Transport } from './transport';

/** A request may take this long, and longer by what its bytes take on a slow link. */
const TIMEOUT = { leastMs: 15_000, bytesAMs: 100 };

export interface BucketObject {
  key: string;
  size: number;
}

type Options = { abortSignal?: AbortSignal; requestTimeout: number };

/** The objects under the archive's prefix. Every failure is a `UserError` that names the bucket. */
export class Bucket {
  readonly url: string;
  private readonly name: string;
  private readonly prefix: string;
  private connection?: Promise<{ sdk: typeof Sdk; client: Sdk.S3Client }>;

  constructor(
    private readonly settings: Settings,
    private readonly stopping?: AbortSignal,
  ) {
    this.url = settings.LEAKSCOPE_ARCHIVE_URL?.replace(/\/$/, '') ?? '';
    const [name, ...folders] = this.url.slice('s3://'.length).split('/');
    this.name = name;
    this.prefix = folders.map((folder) => `${folder}/`).join('');
  }

  addressOf(key: string): string {
    return `${this.url}/${key}`;
  }

  /** Resolves once the bucket has given the same bytes back. */
  async putVerified(key: string, body: Uint8Array): Promise<void> {
    const input = { ...this.locate(key), Body: body };
    // Every store checks this sum, and Object Lock asks for it.
    const ContentMD5 = createHash('md5').update(body).digest('base64');
    await this.send('written to', body.length, ({ PutObjectCommand }, client, options) =>
      client.send(new PutObjectCommand({ ...input, ContentMD5 }), options),
    );
    const copy = await this.get({ key, size: body.length });
    if (copy && Buffer.compare(copy, body) === 0) return;
    const fault = copy ? 'differs from what was written' : 'is missing after it was written';
    throw new UserError('archive_failed', `The archived object ${this.addressOf(key)} ${fault}.`);
  }

  /** Null if there is no such object. `size` is about how large it is, or how much of it to get. */
  get({ key, size }: BucketObject, part?: 'start'): Promise<Uint8Array | null> {
    const input = { ...this.locate(key), Range: part && `bytes=0-${size - 1}` };
    return this.send('read', size, async ({ GetObjectCommand }, client, options) => {
      try {
        const { Body } = await client.send(new GetObjectCommand(input), options);
        return (await Body?.transformToByteArray()) ?? new Uint8Array();
      } catch (error) {
        if ((error as Error).name === 'NoSuchKey') return null;
        throw error;
      }
    });
  }

  async list(prefix: string): Promise<BucketObject[]> {
    const pages = await this.listPages({ Prefix: this.prefix + prefix });
    return pages
      .flatMap(({ Contents = [] }) => Contents)
      .map(({ Key = '', Size = 0 }) => ({ key: Key.slice(this.prefix.length), size: Size }));
  }

  async listFolders(prefix: string): Promise<string[]> {
    const Prefix = this.prefix + prefix;
    return (await this.listPages({ Prefix, Delimiter: '/' }))
      .flatMap(({ CommonPrefixes = [] }) => CommonPrefixes)
      .map((folder) => folder.Prefix?.slice(Prefix.length, -1) ?? '');
  }

  /** Throws unless the bucket answers. */
  async probe(): Promise<void> {
    await this.listPage({ Prefix: this.prefix, MaxKeys: 1 });
  }

  async close(): Promise<void> {
    (await this.connection)?.client.destroy();
  }

  private async listPages(
    input: Partial<Sdk.ListObjectsV2Request>,
  ): Promise<Sdk.ListObjectsV2Output[]> {
    const pages = [await this.listPage(input)];
    for (let last = pages[0]; last.IsTruncated; pages.push(last)) {
      if (!last.NextContinuationToken)
        throw this.failure('listed', 'The server sent only part of the listing.');
      last = await this.listPage({ ...input, ContinuationToken: last.NextContinuationToken });
    }
    return pages;
  }

  private async listPage(
    input: Partial<Sdk.ListObjectsV2Request>,
  ): Promise<Sdk.ListObjectsV2Output> {
    const page = await this.send('listed', 0, ({ ListObjectsV2Command }, client, options) =>
      client.send(new ListObjectsV2Command({ ...input, Bucket: this.name }), options),
    );
    // Some other server's 200 would pass for an empty bucket, and every object for lost.
    if (!page.Name) throw this.failure('listed', 'The reply is not an S3 listing.');
    return page;
  }

  private locate(key: string): { Bucket: string; Key: string } {
    return { Bucket: this.name, Key: this.prefix + key };
  }

  private async send<T>(
    verb: string,
    bytes: number,
    request: (sdk: typeof Sdk, client: Sdk.S3Client, options: Options) => Promise<T>,
  ): Promise<T> {
    const { sdk, client } = await (this.connection ??= connect(this.settings));
    const requestTimeout = TIMEOUT.leastMs + Math.ceil(bytes / TIMEOUT.bytesAMs);
    const attempt = (): Promise<T> =>
      request(sdk, client, { abortSignal: this.stopping, requestTimeout });
    try {
      // The store may have closed a connection just as it was used again.
      return await attempt().catch((error: unknown) => {
        if (isOutboundError(error) && error.reason === 'closed') return attempt();
        throw error;
      });
    } catch (error) {
      throw this.failure(verb, causeOf(error));
    }
  }

  private failure(verb: string, cause: string): UserError {
    return new UserError('archive_failed', `The archive ${this.url} cannot be ${verb}. ${cause}`);
  }
}

async function connect(settings: Settings): Promise<{ sdk: typeof Sdk; client: Sdk.S3Client }> {
  // This version supports Node.js 20, and its notice about later ones would break the JSON log.
  process.env.AWS_SDK_JS_NODE_VERSION_SUPPORT_WARNING_DISABLED ??= 'true';
  const sdk = await import('./s3-client');
  const { LEAKSCOPE_ARCHIVE_ENDPOINT: endpoint } = settings;
  const client = new sdk.S3Client({
    endpoint,
    forcePathStyle: settings.LEAKSCOPE_ARCHIVE_PATH_STYLE ?? !!endpoint,
    region: process.env.AWS_REGION || process.env.AWS_DEFAULT_REGION || 'us-east-1',
    followRegionRedirects: true,
    // Many S3-compatible stores refuse the newer checksums. Reading back proves more anyway.
    requestChecksumCalculation: 'WHEN_REQUIRED',
    responseChecksumValidation: 'WHEN_REQUIRED',
    expectContinueHeader: false,
    requestHandler: new Transport(settings.LEAKSCOPE_OUTBOUND_ALLOW),
  });
  return { sdk, client };
}

function causeOf(error: unknown): string {
  const { name, $metadata } = error as Sdk.S3ServiceException;
  const status = $metadata?.httpStatusCode;
  if (name === 'CredentialsProviderError') {
    return 'No AWS credentials were found. Set AWS_ACCESS_KEY_ID and AWS_SECRET_ACCESS_KEY, or give the server a role.';
  }
  const message = messageOf(error).split('\n')[0].slice(0, 300).replace(/\.?$/, '.');
  if (!status) return message;
  if (['Error', 'Unknown', 'UnknownError'].includes(name)) {
    return `It answered ${status}, but not as S3 does. Check LEAKSCOPE_ARCHIVE_ENDPOINT.`;
  }
  return `It answered ${status} ${name}: ${message}`;
}
