export type IngestSpec = { readonly files?: string };
