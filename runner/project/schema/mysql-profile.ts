export type MysqlSettings = { readonly host: string };
