import type { VNode } from 'preact';

const KEYWORDS =
  'select|from|where|with|as|join|left|right|inner|cross|full|outer|on|using|group|order|by|having|limit|union|all|distinct|' +
  'case|when|then|else|end|and|or|not|in|is|null|true|false|over|partition|between|like|cast|exists|desc|asc|qualify|interval';
const PARTS = new RegExp(
  `(?<comment>--.*|/\\*[^]*?\\*/|\\{#[^]*?#\\})|(?<template>\\{\\{[^]*?\\}\\}|\\{%[^]*?%\\})|(?<text>'[^']*')|(?<keyword>\\b(?:${KEYWORDS})\\b)|"[^"]*"|\\w+|[^]`,
  'gi',
);

export function Sql({ text }: { readonly text: string }): VNode {
  const parts: (string | VNode)[] = [];
  for (const { 0: part, groups = {} } of text.matchAll(PARTS)) {
    const kind = Object.keys(groups).find((name) => groups[name] !== undefined);
    if (kind) parts.push(<span class={`sql-${kind}`}>{part}</span>);
    else parts.push(typeof parts.at(-1) === 'string' ? parts.pop() + part : part);
  }
  return (
    // biome-ignore lint/a11y/noNoninteractiveTabindex: the keyboard must be able to scroll it
    <pre class="sql" tabIndex={0}>
      {parts}
    </pre>
  );
}
