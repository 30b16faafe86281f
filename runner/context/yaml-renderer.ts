import type { Location } from '../core/errors.ts';
import type { Json, JsonObject } from '../core/json.ts';
import type { Environment } from './environment.ts';

export interface YamlScope {
  readonly environment: Environment;
  /** Not yet rendered. For profiles.yml and etl.yml these are the `--vars`. */
  readonly vars: Readonly<Record<string, Json | undefined>>;
  /** `Target.visible`. Absent in profiles.yml. */
  readonly target?: JsonObject | undefined;
  readonly projectName?: string | undefined;
  /** The text of a docs block. Throw an EtlError for an unknown one; it gets the place of the call. */
  readonly doc?: ((name: string, packageName: string | undefined) => string) | undefined;
}

/** Renders one YAML string. `as_number`, `as_bool` and `as_native` give other types than text. */
export type YamlRenderer = (text: string, at: Location) => Json;

export function createYamlRenderer(_scope: YamlScope): YamlRenderer {
  return (text) => text;
}
