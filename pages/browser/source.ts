// Where the page gets its data: from the file that it is in, or from its server.
import { useEffect, useState } from 'preact/hooks';
import { type Address, type Export, type Failure, type Order, type PageData, pathOf } from '../data.js';

const BUSY_MS = 1000;
const IDLE_MS = 3000;
/** The server rests this many times as long as it worked, so that it takes little from a run that is measuring. */
const REST = 4;
const ASIDE_MS = 15_000;
const OFFLINE: Failure = {
  code: 'offline',
  message: 'the dashboard’s server does not answer',
  fix: 'Start it again with `kaizen dashboard`. Runs go on without it.',
};

export const exported: Export | null = JSON.parse(document.getElementById('export')?.textContent ?? 'null');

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

/** Whether this page may act on runs, and read those of other projects. */
export const hasToken = (): boolean => !exported && Boolean(stored('token'));

const authorized = () => ({ Authorization: `Bearer ${stored('token')}` });

interface Loaded {
  path?: string;
  data?: PageData;
  failure?: Failure;
  tag?: string;
}

async function load(address: Address, last: Loaded): Promise<Loaded> {
  const path = pathOf(address);
  const { all, ...page } = address;
  const query = new URLSearchParams(
    Object.entries(page).flatMap(([key, value]) => (value ? [[key, String(value)]] : [])),
  );
  const headers = { ...(all && authorized()), ...(last.tag && { 'If-None-Match': last.tag }) };
  try {
    const response = await fetch(`/api/${all ? 'all' : 'page'}?${query}`, { headers });
    if (response.status === 304) return last;
    const body = await response.json();
    return response.ok ? { path, data: body, tag: response.headers.get('ETag') ?? '' } : { path, failure: body.error };
  } catch {
    return { path, data: last.data, failure: OFFLINE };
  }
}

/** Reloads a page's data while it is visible. Returns a function that stops it. */
function follow(address: Address, show: (loaded: Loaded) => void, isAside: boolean): () => void {
  let [last, timer, turn]: [Loaded, number, number] = [{}, 0, 0];
  async function poll() {
    const mine = ++turn;
    clearTimeout(timer);
    const began = performance.now();
    const next = document.hidden && last.path ? last : await load(address, last);
    if (mine !== turn) return;
    last = next;
    show(next);
    const isBusy = next.data?.progress.some(({ run }) => run.status === 'running');
    const usual = isAside ? ASIDE_MS : isBusy ? BUSY_MS : IDLE_MS;
    timer = setTimeout(poll, Math.max(usual, Math.min(ASIDE_MS, REST * (performance.now() - began))));
  }
  const events = ['visibilitychange', 'kaizen-acted', 'kaizen-token'];
  for (const event of events) document.addEventListener(event, poll);
  void poll();
  return () => {
    turn++;
    clearTimeout(timer);
    for (const event of events) document.removeEventListener(event, poll);
  };
}

/** A page that `isAside` is only mentioned on this one, and so reloaded less often. */
export function usePage(address: Address, isAside = false): Loaded {
  const path = pathOf(address);
  const [loaded, setLoaded] = useState<Loaded>({});
  useEffect(() => (exported ? undefined : follow(address, setLoaded, isAside)), [path]);
  if (!exported) return loaded.path === path ? loaded : {};
  const absent = { code: 'usage', message: 'that page is not in this file', fix: '`kaizen dashboard` shows all.' };
  return Object.hasOwn(exported.pages, path) ? { data: exported.pages[path] } : { failure: absent };
}

export type Outcome = { done: string } | { error: Failure };

export async function send(order: Order & Address) {
  const headers = { ...authorized(), 'Content-Type': 'application/json' };
  const outcome: Outcome = await fetch('/api/action', { method: 'POST', headers, body: JSON.stringify(order) })
    .then((response) => response.json())
    .catch(() => ({ error: OFFLINE }));
  document.dispatchEvent(new CustomEvent('kaizen-acted', { detail: outcome }));
  return outcome;
}
