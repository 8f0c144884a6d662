import type { Forge, PullRequest, Refusal } from './forge.js';
import { fetchFor } from './forge.js';

interface Pull {
  number: number;
  html_url: string;
  state: string;
  merged_at: string | null;
  draft?: boolean;
  title: string;
  body: string | null;
  head: { ref: string; sha: string };
  base: { ref: string };
}

const requestOf = ({ number, html_url, state, merged_at, draft, title, body, head, base }: Pull): PullRequest => ({
  number,
  url: html_url,
  state: state === 'open' ? 'open' : merged_at ? 'merged' : 'closed',
  draft: Boolean(draft),
  title,
  body: body ?? '',
  branch: head.ref,
  base: base.ref,
  head: head.sha,
});

const isCloud = (host: string): boolean => /^github\.com$|\.ghe\.com$/.test(host);

export const github: Forge = {
  name: 'GitHub',
  hosts: /(^|\.)github\.|\.ghe\.com$/,
  variables: (host) => [...(isCloud(host) ? [] : ['GH_ENTERPRISE_TOKEN']), 'GH_TOKEN', 'GITHUB_TOKEN'],
  login: (host) => ['gh', 'auth', 'token', '--hostname', host],
  headRef: (number) => `refs/pull/${number}/head`,

  async connect({ site, path }, token) {
    const [owner = '', repo = ''] = path.split('/');
    const send = (await import('@octokit/request')).request.defaults({
      baseUrl: isCloud(site.host) ? `https://api.${site.host}` : `${site.href}api/v3`,
      headers: { authorization: `Bearer ${token}` },
      request: { fetch: await fetchFor(site) },
    });
    const from = (branch: string) =>
      send('GET /repos/{owner}/{repo}/pulls', { owner, repo, head: `${owner}:${branch}`, state: 'all' });
    return {
      list: async (branches) => (await Promise.all(branches.map(from))).flatMap(({ data }) => data.map(requestOf)),
      async create({ branch: head, ...rest }) {
        return requestOf((await send('POST /repos/{owner}/{repo}/pulls', { owner, repo, head, ...rest })).data);
      },
      async update({ number: pull_number, title, body, base }) {
        const fields = { owner, repo, pull_number, title, body, base };
        return requestOf((await send('PATCH /repos/{owner}/{repo}/pulls/{pull_number}', fields)).data);
      },
    };
  },

  refusalIn(error) {
    const { response, message } = error as { response?: Omit<Refusal, 'message'>; message: string };
    return response && { status: response.status, headers: response.headers, message };
  },
};
