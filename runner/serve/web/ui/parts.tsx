import type { ComponentChildren, VNode } from 'preact';
import { useEffect } from 'preact/hooks';
import type { Tone } from '../../api.ts';
import type { Answer } from '../data.ts';
import { moment, relative } from '../format.ts';

interface Parent {
  readonly children?: ComponentChildren;
}

const STATUSES: Readonly<Record<string, readonly [string, Tone]>> = {
  success: ['Done', 'good'],
  pass: ['Passed', 'good'],
  warn: ['Warning', 'warning'],
  skipped: ['Held back', 'warning'],
  fail: ['Failed', 'bad'],
  failed: ['Failed', 'bad'],
  error: ['Error', 'bad'],
  'not run': ['Not run', 'neutral'],
};

export function Badge({ tone = 'neutral', children }: Parent & { readonly tone?: Tone | undefined }): VNode {
  return <span class={`badge ${tone}`}>{children}</span>;
}

export function Status({ status }: { readonly status: string }): VNode {
  const [text, tone] = STATUSES[status] ?? [status, 'neutral'];
  return <Badge tone={tone}>{text}</Badge>;
}

export function When({ time }: { readonly time: string | undefined }): VNode {
  if (!time) return <span class="muted">–</span>;
  return (
    <time dateTime={time} title={`${moment(time)} UTC`}>
      {relative(time)}
    </time>
  );
}

export function Empty({ title, children }: Parent & { readonly title: string }): VNode {
  return (
    <div class="empty">
      <strong>{title}</strong>
      {children && <p>{children}</p>}
    </div>
  );
}

export function Failure({
  title,
  message,
  children,
}: Parent & { readonly title: string; readonly message: string }): VNode {
  return (
    <div class="failure" role="alert">
      <strong>{title}</strong>
      <pre>{message}</pre>
      {children && <small class="muted">{children}</small>}
    </div>
  );
}

/** Shows an answer, or that it is on its way, or why there is none. */
export function Awaited<T>({
  answer,
  children,
}: {
  readonly answer: Answer<T>;
  readonly children: (data: T) => ComponentChildren;
}): VNode {
  const { data, error } = answer;
  return (
    <>
      {error && <Failure title={data ? 'This could not be refreshed' : 'This could not be loaded'} message={error} />}
      {data !== undefined ? children(data) : !error && <output class="loading">Loading…</output>}
    </>
  );
}

export function Header({
  title,
  lead,
  children,
}: Parent & { readonly title: string; readonly lead?: ComponentChildren }): VNode {
  useEffect(() => {
    document.title = `${title} · etl`;
  }, [title]);
  return (
    <header class="page-header">
      <div>
        <h1>{title}</h1>
        {lead && <p class="lead">{lead}</p>}
      </div>
      {children}
    </header>
  );
}

export function Section({
  title,
  aside,
  children,
}: Parent & { readonly title: string; readonly aside?: ComponentChildren }): VNode {
  return (
    <section class="card flush" aria-label={title}>
      <header>
        <h2>{title}</h2>
        {aside && <span class="muted">{aside}</span>}
      </header>
      {children}
    </section>
  );
}

export interface Tab {
  readonly label: string;
  readonly href: string;
  readonly isCurrent: boolean;
  readonly count?: number | undefined;
}

export function Tabs({ label, tabs }: { readonly label: string; readonly tabs: readonly Tab[] }): VNode {
  return (
    <nav class="tabs" aria-label={label}>
      {tabs.map(({ label, href, isCurrent, count }) => (
        <a key={label} href={href} aria-current={isCurrent ? 'page' : undefined}>
          {label}
          {count !== undefined && <span class="count">{count}</span>}
        </a>
      ))}
    </nav>
  );
}

interface ChoiceProps {
  readonly label: string;
  readonly value: string;
  readonly options: readonly (readonly [value: string, label: string])[];
  onChange(value: string): void;
}

/** A value that is not among the options, as from an old link, is shown all the same. */
export function Choice({ label, value, options, onChange }: ChoiceProps): VNode {
  const all = options.some(([each]) => each === value) ? options : [...options, [value, value]];
  return (
    <label class="control">
      <span>{label}</span>
      <select aria-label={label} value={value} onChange={(event) => onChange(event.currentTarget.value)}>
        {all.map(([each, text]) => (
          <option key={each} value={each}>
            {text}
          </option>
        ))}
      </select>
    </label>
  );
}

/** Text from the project's files. Only `code` in backticks is set apart; nothing in it is ever markup. */
export function Prose({ text }: { readonly text: string }): VNode {
  return (
    <>
      {text
        .trim()
        .split(/`([^`\n]+)`/)
        .map((part, index) => (index % 2 ? <code key={index}>{part}</code> : part))}
    </>
  );
}
