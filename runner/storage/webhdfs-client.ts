import { createReadStream, statSync } from 'node:fs';
import http, { type IncomingMessage } from 'node:http';
import https from 'node:https';
import { userInfo } from 'node:os';
import { buffer } from 'node:stream/consumers';
import { messageOf } from '../core/errors.ts';
import type { RemoteLocation, WebHdfsSettings } from './location.ts';
import { CONNECT_MILLISECONDS, SILENCE_MILLISECONDS } from './retry.ts';
import { type Content, StorageError } from './storage.ts';

export interface Call {
  readonly method: 'GET' | 'PUT' | 'DELETE';
  /** Without a slash at its start. */
  readonly path: string;
  readonly parameters: Readonly<Record<string, string>>;
  /** As in "cannot ... it". */
  readonly action: string;
  readonly content?: Content;
}

/** A refusal, under the name of Hadoop's exception. */
export class HadoopError extends StorageError {
  exception = '';
}

const PASSING = /^(Standby|Retriable|SafeMode|RecoveryInProgress|NotReplicatedYet|Connect|SocketTimeout)/;
const MOST_REDIRECTS = 3;

function refusal(what: string, status: number, body: string): HadoopError {
  let remote: { exception?: string; message?: string } = {};
  try {
    remote = JSON.parse(body).RemoteException ?? {};
  } catch {
    // A proxy, or a server that is not Hadoop.
  }
  const { exception = '', message = `HTTP ${status}` } = remote;
  const isOutage = status >= 500 || status === 429 || PASSING.test(exception) || /datanode|safe mode/i.test(message);
  const isShutOut = /^(|AccessControlException|SecurityException|InvalidToken)$/.test(exception);
  const fault =
    exception === 'FileNotFoundException' ? 'missing' : isOutage ? 'outage' : isShutOut ? 'shut out' : 'refusal';
  const notes = status === 401 ? ['For a cluster with Kerberos, set `webhdfs.delegation_token` in the target.'] : [];
  return Object.assign(new HadoopError(`cannot ${what}: ${message.split('\n')[0]}`, fault, notes), { exception });
}

/** Makes single WebHDFS calls. It uses `node:http`, since `fetch` throws on a DataNode's unrequested `100 Continue`. */
export class WebHdfsClient {
  readonly url: string;
  readonly signal: AbortSignal | undefined;
  readonly #origin: string;
  readonly #identity: Readonly<Record<string, string>>;
  readonly #agents = { 'http:': new http.Agent({ keepAlive: true }), 'https:': new https.Agent({ keepAlive: true }) };

  constructor({ scheme, user, host }: RemoteLocation, settings: WebHdfsSettings, signal: AbortSignal | undefined) {
    const isSecure = scheme === 'swebhdfs';
    this.url = `${scheme}://${host}`;
    this.signal = signal;
    this.#origin = `${isSecure ? 'https' : 'http'}://${/:\d+$/.test(host) ? host : `${host}:${isSecure ? 9871 : 9870}`}`;
    this.#identity = settings.delegationToken
      ? { delegation: settings.delegationToken }
      : { 'user.name': user ?? settings.user ?? (process.env.HADOOP_USER_NAME || userInfo().username) };
  }

  #exchange(method: string, url: URL, content: Content | undefined): Promise<IncomingMessage> {
    const isSecure = url.protocol === 'https:';
    const length = typeof content === 'string' ? statSync(content).size : (content?.length ?? 0);
    const headers = method === 'PUT' ? { 'content-type': 'application/octet-stream', 'content-length': length } : {};
    const agent = this.#agents[isSecure ? 'https:' : 'http:'];
    const options = { method, headers, agent, signal: this.signal, timeout: CONNECT_MILLISECONDS };
    return new Promise((resolve, reject) => {
      const request = (isSecure ? https : http).request(url, options, resolve).on('error', reject);
      // This takes the place of the first limit once the socket is connected.
      request.setTimeout(SILENCE_MILLISECONDS, () => request.destroy(new Error(`${url.host} does not answer`)));
      if (typeof content === 'string') createReadStream(content).on('error', reject).pipe(request);
      else request.end(content);
    });
  }

  /** The body of the answer. The NameNode redirects reads and writes to a DataNode, and only that gets the content. */
  async *stream({ method, path, parameters, action, content }: Call): AsyncIterable<Buffer> {
    const what = `${action} ${this.url}/${path}`;
    const query = Object.entries({ ...parameters, ...this.#identity }).map((pair) =>
      pair.map(encodeURIComponent).join('='),
    );
    let url = new URL(
      `${this.#origin}/webhdfs/v1/${path.split('/').map(encodeURIComponent).join('/')}?${query.join('&')}`,
    );
    try {
      for (let redirects = 0; redirects <= MOST_REDIRECTS; redirects++) {
        const answer = await this.#exchange(method, url, redirects > 0 ? content : undefined);
        const { statusCode: status = 0, headers } = answer;
        if (status < 300 && (redirects > 0 || content === undefined)) return yield* answer;
        const body = await buffer(answer);
        if (status >= 400 || !headers.location) throw refusal(what, status, body.toString());
        const next = new URL(headers.location, url);
        if (url.protocol === 'https:' && next.protocol !== 'https:') {
          throw new StorageError(`cannot ${what}: the server redirects to ${next.host} without TLS`, 'refusal');
        }
        url = next;
      }
      throw new StorageError(`cannot ${what}: too many redirects`, 'refusal');
    } catch (error) {
      if (error instanceof StorageError) throw error;
      const { code = '' } = error as NodeJS.ErrnoException;
      const fault = /CERT|SSL|TLS|SIGNATURE|^HPE_|^EPROTO/.test(code) ? 'shut out' : 'outage';
      throw new StorageError(`cannot ${what}: ${messageOf(error) || code}`, fault);
    }
  }

  send(call: Call): Promise<Buffer> {
    return buffer(this.stream(call));
  }

  close(): void {
    for (const agent of Object.values(this.#agents)) agent.destroy();
  }
}
