// Where the page gets its data: from the file that it is in, or from its server.
import { useEffect, useState } from 'preact/hooks';
import { type Action, type Address, type Export, type Failure, type PageData, pathOf } from '../data.js';

const BUSY_MS = 1000;
const IDLE_MS = 3000;
const OFFLINE: Failure = {
  code: 'offline',
  message: 'the dashboard’s server does not answer',
  fix: 'Start it again with `kaizen dashboard`. Runs go on without it.',
};

export const exported: Export | null = JSON.parse(document.getElementById('export')?.textContent ?? 'null');

export const hasPage = (address: Address): boolean => !exported || Object.hasOwn(exported.pages, pathOf(address));

const remembered = new Map<string, string>();

/** Kept across visits where the browser allows storage, and otherwise while the page is open. */
export function stored(key: string, value?: string): string | undefined {
  if (value !== undefined) remembered.set(key, value);
  try {
    if (value !== undefined) localStorage.setItem(`kaizen-${key}`, value);
    return localStorage.getItem(`kaizen-${key}`) ?? undefined;
  } catch {
    return remembered.get(key);
  }
}

interface Loaded {
  path?: string;
  data?: PageData;
  failure?: Failure;
  tag?: string;
}

async function load(address: Address, last: Loaded): Promise<Loaded> {
  const path = pathOf(address);
  const query = new URLSearchParams(Object.entries(address).filter(([, value]) => value));
  try {
    const response = await fetch(`/api/page?${query}`, { headers: last.tag ? { 'If-None-Match': last.tag } : {} });
    if (response.status === 304) return last;
    const body = await response.json();
    return response.ok ? { path, data: body, tag: response.headers.get('ETag') ?? '' } : { path, failure: body.error };
  } catch {
    return { path, data: last.data, failure: OFFLINE };
  }
}

/** Reloads a page's data while it is visible. Returns a function that stops it. */
function follow(address: Address, show: (loaded: Loaded) => void): () => void {
  let [last, timer, turn]: [Loaded, number, number] = [{}, 0, 0];
  async function poll() {
    const mine = ++turn;
    clearTimeout(timer);
    const next = document.hidden && last.path ? last : await load(address, last);
    if (mine !== turn) return;
    last = next;
    show(next);
    const isBusy = next.data?.progress.some(({ run }) => run.status === 'running');
    timer = setTimeout(poll, isBusy ? BUSY_MS : IDLE_MS);
  }
  const events = ['visibilitychange', 'kaizen-acted'];
  for (const event of events) document.addEventListener(event, poll);
  void poll();
  return () => {
    turn++;
    clearTimeout(timer);
    for (const event of events) document.removeEventListener(event, poll);
  };
}

export function usePage(address: Address): Loaded {
  const path = pathOf(address);
  const [loaded, setLoaded] = useState<Loaded>({});
  useEffect(() => (exported ? undefined : follow(address, setLoaded)), [path]);
  if (!exported) return loaded.path === path ? loaded : {};
  const absent = { code: 'usage', message: 'that page is not in this file', fix: '`kaizen dashboard` shows all.' };
  return hasPage(address) ? { data: exported.pages[path] } : { failure: absent };
}

export type Outcome = { done: string } | { error: Failure };

export async function send(order: { run: string; action: Action; task_id?: string; note?: string; release?: boolean }) {
  const headers = { Authorization: `Bearer ${stored('token')}`, 'Content-Type': 'application/json' };
  const outcome: Outcome = await fetch('/api/action', { method: 'POST', headers, body: JSON.stringify(order) })
    .then((response) => response.json())
    .catch(() => ({ error: OFFLINE }));
  document.dispatchEvent(new CustomEvent('kaizen-acted', { detail: outcome }));
  return outcome;
}
