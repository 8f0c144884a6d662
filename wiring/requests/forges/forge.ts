// What kaizen needs of a forge. A new one is a file beside this, and a line in index.ts.

export interface RequestText {
  /** Without the prefix that marks a draft. */
  title: string;
  body: string;
}

export interface PullRequest extends RequestText {
  number: number;
  url: string;
  state: 'open' | 'merged' | 'closed';
  draft: boolean;
  branch: string;
  base: string;
  /** Its last commit. */
  head: string;
}

export type NewRequest = Pick<PullRequest, 'title' | 'body' | 'branch' | 'base' | 'draft'>;

/** One repository's pull requests. */
export interface Client {
  /** The open ones from these branches, and the latest that have ended. */
  list(branches: readonly string[]): Promise<PullRequest[]>;
  create(request: NewRequest): Promise<PullRequest>;
  update(request: PullRequest): Promise<PullRequest>;
}

/** A reply that says no. */
export interface Refusal {
  status: number;
  message: string;
  headers?: Record<string, unknown>;
}

export interface Address {
  /** The forge's home page, ending in `/`. */
  site: URL;
  /** Such as `owner/repository`. */
  path: string;
}

export interface Forge {
  name: string;
  /** The host names that give it away. */
  hosts: RegExp;
  /** Whether a repository's path may have more than two parts. */
  hasSubgroups?: boolean;
  /** Where the token may be, first choice first. */
  variables(host: string): string[];
  /** A command that prints the token of the user's login. */
  login?(host: string): string[];
  /** The ref under which it keeps a request's commits, also once the branch is gone. */
  headRef(number: number): string;
  /** Loads its client library. */
  connect(address: Address, token: string): Promise<Client>;
  /** Reads an error of that library. Undefined where no reply came. */
  refusalIn(error: unknown): Refusal | undefined;
}

export const TIMEOUT_MS = 60_000;

/** Follows the user's proxy settings, and does not wait for ever. */
export async function fetchFor(site: URL): Promise<typeof fetch> {
  const send = (await import('../../../agents/backends/http.js')).modelFetch(site);
  return (input, init) => send(input, { ...init, signal: AbortSignal.timeout(TIMEOUT_MS) });
}
