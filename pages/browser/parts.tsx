import type { ComponentChildren } from 'preact';
import { useState } from 'preact/hooks';
import type { KpiResult } from '../../engine/trail/history/views.js';
import { isUnclear } from '../../engine/trail/history/words.js';
import type { Address, Failure } from '../data.js';
import { hasPage, hrefOf } from './route.js';

export type Tone = 'good' | 'bad' | 'warn' | 'info' | 'muted';
type Parent = { children: ComponentChildren };

export const toneOf = (gain: number | null): Tone => (gain ? (gain > 0 ? 'good' : 'bad') : 'muted');

/** What may be noise gets no colour. */
export const provenGain = (kpi: KpiResult): number | null => (isUnclear(kpi) ? null : kpi.gain_percent);

export const Badge = ({ tone = 'muted', children }: Parent & { tone?: Tone }) => (
  <span class={`badge ${tone}`}>{children}</span>
);

/** Plain text where an exported file does not hold the page. */
export const Link = ({ to, children }: Parent & { to: Address }) =>
  hasPage(to) ? <a href={hrefOf(to)}>{children}</a> : <span>{children}</span>;

export const PullRequest = ({ url }: { url?: string | null }) =>
  url ? (
    <a href={url} target="_blank" rel="noreferrer">
      Pull request
    </a>
  ) : null;

export const Section = ({ title, children }: Parent & { title: string }) => (
  <section aria-label={title}>
    <h2>{title}</h2>
    {children}
  </section>
);

export const Stat = ({ label, note, tone, children }: Parent & { label: string; note?: string; tone?: Tone }) => (
  <div class="stat">
    <dt>{label}</dt>
    <dd class={`figure ${tone ?? ''}`}>{children}</dd>
    {note && <dd class="muted">{note}</dd>}
  </div>
);

/** One of kaizen's own messages, which mark commands with backticks. */
export const Sentence = ({ text }: { text: string }) => (
  <>{text.split('`').map((part, index) => (index % 2 === 1 ? <code key={index}>{part}</code> : part))}</>
);

export const Problem = ({ failure: { message, fix = '' } }: { failure: Failure }) => (
  <p>
    <b>{`${message.charAt(0).toUpperCase()}${message.slice(1)}.`}</b> <Sentence text={fix} />
  </p>
);

export function Command({ text }: { text: string }) {
  const [label, setLabel] = useState('Copy');
  async function copy() {
    try {
      await navigator.clipboard.writeText(text);
      setLabel('Copied');
    } catch {
      setLabel('Not allowed');
    }
    setTimeout(() => setLabel('Copy'), 2000);
  }
  return (
    <div class="command">
      <code>{text}</code>
      <button type="button" onClick={copy} aria-live="polite">
        {label}
      </button>
    </div>
  );
}

/** At phone width each row becomes a block, with the header's words as its labels. */
export const Table = ({ head, rows }: { head: string[]; rows: ComponentChildren[][] }) => (
  <div class="table">
    <table>
      <thead>
        <tr>
          {head.map((name) => (
            <th key={name} scope="col">
              {name}
            </th>
          ))}
        </tr>
      </thead>
      <tbody>
        {rows.map((row, index) => (
          <tr key={index}>
            {head.map((name, column) => (
              <td key={name} data-label={name}>
                <div>{row[column]}</div>
              </td>
            ))}
          </tr>
        ))}
      </tbody>
    </table>
  </div>
);

export function Sparkline({ values, label }: { values: number[]; label: string }) {
  const [low, high] = [Math.min(...values), Math.max(...values)];
  const x = (index: number) => 4 + (112 * index) / Math.max(1, values.length - 1);
  const y = (value: number) => (high === low ? 16 : 28 - (24 * (value - low)) / (high - low));
  return (
    <svg class="sparkline" viewBox="0 0 120 32" role="img" aria-label={label}>
      <polyline points={values.map((value, index) => `${x(index)},${y(value)}`).join(' ')} />
      <circle cx={x(values.length - 1)} cy={y(values.at(-1) ?? low)} r="3" />
    </svg>
  );
}
