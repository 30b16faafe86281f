import {
  defineScalarTag,
  FAILSAFE_SCHEMA,
  mergeTag,
  NOT_RESOLVED,
  nullCoreTag,
  type ScalarTagDefinition,
} from 'js-yaml';

function scalar<T>(
  name: string,
  firstChars: string,
  form: RegExp,
  read: (text: string) => T | undefined,
): ScalarTagDefinition<T> {
  return defineScalarTag<T>(`tag:yaml.org,2002:${name}`, {
    implicit: true,
    implicitFirstChars: [...firstChars],
    resolve: (text) => (form.test(text) ? read(text) : undefined) ?? NOT_RESOLVED,
    identify: () => false,
  });
}

function wholeNumber(text: string): number | undefined {
  const value = Number(text.replaceAll('_', ''));
  return Number.isSafeInteger(value) ? value : undefined;
}

/**
 * Plain values as dbt reads them (YAML 1.1, so `yes` is true), except where that would change what was typed:
 * dates, `007`, `10:30` and integers too large for a double stay text.
 */
export const YAML_SCHEMA = FAILSAFE_SCHEMA.withTags(
  nullCoreTag,
  mergeTag,
  scalar('bool', 'tTfFyYnNoO', /^([Tt]rue|TRUE|[Ff]alse|FALSE|[Yy]es|YES|[Nn]o|NO|[Oo]n|ON|[Oo]ff|OFF)$/, (text) =>
    /^(true|yes|on)$/i.test(text),
  ),
  scalar('int', '+-0123456789', /^([-+]?(0|[1-9][\d_]*)|0x[\da-fA-F]+)$/, wholeNumber),
  scalar('float', '+-.0123456789', /^([-+]?\d[\d_]*\.[\d_]*|\.\d[\d_]*)([eE][-+]\d+)?$/, (text) =>
    Number(text.replaceAll('_', '')),
  ),
);
