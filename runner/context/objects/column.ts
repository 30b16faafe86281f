import type { Dialect } from '../../adapters/dialect.ts';
import { Module } from '../../template/python/functions.ts';

export function columnClass(_dialect: Dialect): Module {
  return new Module('Column', {});
}
