import { open, readFile, stat } from 'node:fs/promises';
import { posix } from 'node:path';
import {
  AbortMultipartUploadCommand,
  CompleteMultipartUploadCommand,
  CreateMultipartUploadCommand,
  DeleteObjectCommand,
  GetObjectCommand,
  ListObjectsV2Command,
  PutObjectCommand,
  S3Client,
  UploadPartCommand,
} from '@aws-sdk/client-s3';
import { awsClientConfig, awsError, statusOf } from './aws.ts';
import type { RemoteLocation, S3Settings } from './location.ts';
import { inParallel } from './parallel.ts';
import { resuming, retrying, unlessMissing } from './retry.ts';
import {
  type Content,
  joinPath,
  type ListOptions,
  type Storage,
  StorageError,
  type StoredFile,
  unfinishedName,
} from './storage.ts';

const PART_BYTES = 2 ** 24;
const MOST_PARTS = 10_000;
const PRECONDITION_FAILED = 412;

const probes = new WeakMap<S3Client, Promise<void>>();

class S3Storage implements Storage {
  readonly url: string;
  readonly isLocal = false;
  readonly #client: S3Client;
  readonly #bucket: string;
  readonly #root: string;
  readonly #options: { readonly abortSignal: AbortSignal | undefined };

  constructor(client: S3Client, bucket: string, root: string, signal: AbortSignal | undefined) {
    this.url = `s3://${joinPath(bucket, root)}`;
    this.#client = client;
    this.#bucket = bucket;
    this.#root = root;
    this.#options = { abortSignal: signal };
  }

  at(folder: string): Storage {
    return new S3Storage(this.#client, this.#bucket, joinPath(this.#root, folder), this.#options.abortSignal);
  }

  #object(path: string): { Bucket: string; Key: string } {
    return { Bucket: this.#bucket, Key: joinPath(this.#root, path) };
  }

  #attempt<T>(action: string, path: string, work: () => Promise<T>): Promise<T> {
    return retrying(this.#options.abortSignal, () =>
      work().catch((error) => Promise.reject(awsError(error, `${action} ${joinPath(this.url, path)}`))),
    );
  }

  async list(folder: string, { isDeep, after, prefix = '' }: ListOptions = {}): Promise<StoredFile[]> {
    const start = joinPath(this.#root, folder).replace(/(?<=.)$/s, '/');
    const request = {
      Bucket: this.#bucket,
      Prefix: start + prefix,
      Delimiter: isDeep ? undefined : '/',
      StartAfter: after && start + after,
    };
    const files: StoredFile[] = [];
    let token: string | undefined;
    do {
      const command = new ListObjectsV2Command({ ...request, ContinuationToken: token });
      const page = await this.#attempt('list', folder, () => this.#client.send(command, this.#options));
      for (const { Key: key = '', Size: size = 0, LastModified: modified, ETag: stamp = '' } of page.Contents ?? []) {
        const path = joinPath(folder, key.slice(start.length));
        // Consoles and Hadoop mark a folder with an empty object.
        if (!key.endsWith('/')) files.push({ path, size, stamp, modifiedAt: modified?.getTime() ?? 0 });
      }
      if (page.IsTruncated && (page.NextContinuationToken ?? token) === token) {
        throw new StorageError(`cannot list ${joinPath(this.url, folder)}: the server gives no next page`, 'refusal');
      }
      token = page.IsTruncated ? page.NextContinuationToken : undefined;
    } while (token);
    return files;
  }

  read(path: string): Promise<Buffer | undefined> {
    return unlessMissing(
      this.#attempt('read', path, async () => {
        const { Body: body } = await this.#client.send(new GetObjectCommand(this.#object(path)), this.#options);
        return Buffer.from((await body?.transformToByteArray()) ?? []);
      }),
    );
  }

  stream({ path, size, stamp }: Pick<StoredFile, 'path' | 'size'> & Partial<StoredFile>): AsyncIterable<Buffer> {
    const [client, options, object, url] = [this.#client, this.#options, this.#object(path), joinPath(this.url, path)];
    return resuming(options.abortSignal, { url, size }, async function* (offset) {
      try {
        const request = { ...object, IfMatch: stamp || undefined, Range: `bytes=${offset}-${size - 1}` };
        yield* (await client.send(new GetObjectCommand(request), options)).Body as AsyncIterable<Buffer>;
      } catch (error) {
        if (statusOf(error) !== PRECONDITION_FAILED) throw awsError(error, `read ${url}`);
        throw new StorageError(`${url} changed while it was being read`, 'refusal');
      }
    });
  }

  async put(path: string, content: Content): Promise<void> {
    if (typeof content === 'string') {
      const { size } = await stat(content);
      return size > PART_BYTES ? this.#putInParts(path, content, size) : this.put(path, await readFile(content));
    }
    const command = new PutObjectCommand({ ...this.#object(path), Body: content });
    await this.#attempt('write', path, () => this.#client.send(command, this.#options));
  }

  async #putInParts(path: string, localPath: string, size: number): Promise<void> {
    const [client, options, object] = [this.#client, this.#options, this.#object(path)];
    const write = <T>(work: () => Promise<T>): Promise<T> => this.#attempt('write', path, work);
    const partBytes = Math.max(PART_BYTES, Math.ceil(size / MOST_PARTS));
    const offsets = Array.from({ length: Math.ceil(size / partBytes) }, (_, index) => index * partBytes);
    const { UploadId } = await write(() => client.send(new CreateMultipartUploadCommand(object), options));
    const file = await open(localPath);
    const sendPart = async (offset: number, index: number): Promise<{ PartNumber: number; ETag?: string }> => {
      const Body = Buffer.allocUnsafe(Math.min(partBytes, size - offset));
      await file.read(Body, 0, Body.length, offset);
      const command = new UploadPartCommand({ ...object, UploadId, PartNumber: index + 1, Body });
      return { PartNumber: index + 1, ETag: (await write(() => client.send(command, options))).ETag };
    };
    try {
      const MultipartUpload = { Parts: await inParallel(offsets, sendPart, 3) };
      await write(() =>
        client.send(new CompleteMultipartUploadCommand({ ...object, UploadId, MultipartUpload }), options),
      );
    } catch (error) {
      await client.send(new AbortMultipartUploadCommand({ ...object, UploadId })).catch(() => undefined);
      throw error;
    } finally {
      await file.close();
    }
  }

  /** Some servers ignore `If-None-Match`, and one writer's commit would then silently replace another's. */
  async #probe(folder: string): Promise<void> {
    const path = posix.join(folder, unfinishedName());
    await this.put(path, Buffer.from('first'));
    const isIgnored = await this.#putIfAbsent(path, Buffer.from('second'));
    await this.remove(path);
    if (!isIgnored) return;
    throw new StorageError(
      `cannot commit to ${this.url}: the server ignores conditional writes (If-None-Match)`,
      'shut out',
    );
  }

  async create(path: string, bytes: Buffer): Promise<boolean> {
    if (!probes.has(this.#client)) probes.set(this.#client, this.#probe(posix.dirname(path)));
    await probes.get(this.#client)?.catch((error: unknown) => {
      probes.delete(this.#client);
      throw error;
    });
    return this.#putIfAbsent(path, bytes);
  }

  async #putIfAbsent(path: string, bytes: Buffer): Promise<boolean> {
    const command = new PutObjectCommand({ ...this.#object(path), Body: bytes, IfNoneMatch: '*' });
    let attempts = 0;
    const isWritten = await this.#attempt('write', path, () => {
      attempts++;
      return this.#client.send(command, this.#options).then(
        () => true,
        (error) => (statusOf(error) === PRECONDITION_FAILED ? false : Promise.reject(error)),
      );
    });
    // An attempt whose answer was lost may have written it.
    return isWritten || (attempts > 1 && !!(await this.read(path))?.equals(bytes));
  }

  async remove(path: string): Promise<void> {
    const command = new DeleteObjectCommand(this.#object(path));
    await unlessMissing(this.#attempt('delete', path, () => this.#client.send(command, this.#options)));
  }

  close(): void {
    this.#client.destroy();
  }
}

export async function openS3(location: RemoteLocation, settings: S3Settings, signal?: AbortSignal): Promise<Storage> {
  const connect = (region: string | undefined): S3Client =>
    new S3Client({
      ...awsClientConfig({ ...settings, region }),
      // Only AWS is sure to have a host name for each bucket.
      forcePathStyle:
        settings.pathStyle ?? !!(settings.endpoint || process.env.AWS_ENDPOINT_URL_S3 || process.env.AWS_ENDPOINT_URL),
      followRegionRedirects: true,
      // Other servers refuse the newer checksums. The signature covers a digest of each body anyway.
      requestChecksumCalculation: 'WHEN_REQUIRED',
      responseChecksumValidation: 'WHEN_REQUIRED',
    });
  const client = connect(settings.region);
  const hasRegion = await client.config.region().then(Boolean, () => false);
  return new S3Storage(hasRegion ? client : connect('us-east-1'), location.host, location.path, signal);
}
