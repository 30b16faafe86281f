export interface S3Settings {
  readonly endpoint?: string | undefined;
  readonly region?: string | undefined;
  readonly pathStyle?: boolean | undefined;
  /** Without them, the AWS SDK looks in its usual places. */
  readonly credentials?:
    | { readonly accessKeyId: string; readonly secretAccessKey: string; readonly sessionToken?: string | undefined }
    | undefined;
}

export interface WebHdfsSettings {
  readonly user?: string | undefined;
  readonly delegationToken?: string | undefined;
}

/** How a target reaches remote files. */
export interface StorageSettings {
  readonly s3?: S3Settings;
  readonly webhdfs?: WebHdfsSettings;
}

export interface RemoteLocation {
  readonly scheme: string;
  readonly user: string | undefined;
  /** A bucket, or a host with its port. */
  readonly host: string;
  /** As written, since a key may hold `%`, `?` or `#`. It has no slash at either end. */
  readonly path: string;
}

const URL_PARTS = /^([a-z][a-z0-9+.-]+):\/\/(?:([^/]*)@)?([^/]*)(.*)$/is;

export function parseRemote(location: string): RemoteLocation | undefined {
  const [, scheme, user, host = '', path = ''] = URL_PARTS.exec(location) ?? [];
  if (!scheme || scheme.toLowerCase() === 'file') return undefined;
  return { scheme: scheme.toLowerCase(), user, host, path: path.replace(/^\/+|\/+$/g, '') };
}

export function isRemote(location: string): boolean {
  return parseRemote(location) !== undefined;
}

/** What is wrong with a location, as the end of a sentence about it. A folder has nothing wrong. */
export function problemWithUrl(location: string): string | undefined {
  const remote = parseRemote(location);
  if (!remote) return /^(s3a?|s?webhdfs):/i.test(location) ? 'needs two slashes after its colon' : undefined;
  const { scheme, user, host } = remote;
  if (scheme === 's3' || scheme === 's3a') {
    if (user !== undefined) return 'must not hold keys; give them under `s3` in the target';
    return /^[\w.-]+$/.test(host)
      ? undefined
      : 'must name a bucket, as in s3://bucket/folder; a server goes in `s3.endpoint`';
  }
  if (scheme === 'webhdfs' || scheme === 'swebhdfs') {
    if (user?.includes(':')) return 'must not hold a password; WebHDFS takes a user name or `webhdfs.delegation_token`';
    return URL.canParse(`http://${host}`) ? undefined : 'must name a NameNode, as in webhdfs://host:9870/folder';
  }
  const hint = scheme === 'hdfs' ? "; for HDFS, use webhdfs:// with the NameNode's HTTP port" : '';
  return `must be a folder, or start with s3://, s3a://, webhdfs:// or swebhdfs://${hint}`;
}
