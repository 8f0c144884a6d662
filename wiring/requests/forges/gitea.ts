import type { PullRequest as Pull } from 'gitea-js';
import type { Forge, NewRequest, PullRequest } from './forge.js';
import { fetchFor } from './forge.js';

const DRAFT = /^(WIP:|\[WIP\])\s*/i;
/** Gitea cannot list by branch, so only this many pages of the requests that ended last are read. */
const CLOSED_PAGES = 4;

const requestOf = ({ number = 0, html_url = '', state, merged, title = '', body, head, base }: Pull): PullRequest => ({
  number,
  url: html_url,
  state: state === 'open' ? 'open' : merged ? 'merged' : 'closed',
  draft: DRAFT.test(title),
  title: title.replace(DRAFT, ''),
  body: body ?? '',
  // `ref` loses the branch's name once that is deleted.
  branch: head?.label ?? '',
  base: base?.label ?? '',
  head: head?.sha ?? '',
});

const titleOf = ({ title, draft }: NewRequest): string => (draft ? `WIP: ${title}` : title);

/** Forgejo has the same API. */
export const gitea: Forge = {
  name: 'Gitea',
  hosts: /(^|\.)(gitea|forgejo|codeberg)\./,
  variables: () => ['GITEA_TOKEN', 'FORGEJO_TOKEN'],
  headRef: (number) => `refs/pull/${number}/head`,

  async connect({ site, path }, token) {
    const [owner = '', repo = ''] = path.split('/');
    const { giteaApi } = await import('gitea-js');
    const { repos } = giteaApi(site.href.slice(0, -1), { token, customFetch: await fetchFor(site) });
    async function all(state: 'open' | 'closed', pages: number): Promise<Pull[]> {
      const found: Pull[] = [];
      for (let page = 1; page <= pages; page++) {
        const query = { state, sort: 'recentupdate', page, limit: 50 } as const;
        const { data, headers } = await repos.repoListPullRequests(owner, repo, query);
        found.push(...data);
        if (data.length === 0 || found.length >= Number(headers.get('x-total-count'))) break;
      }
      return found;
    }
    return {
      list: async (branches) =>
        [...(await all('open', Number.POSITIVE_INFINITY)), ...(await all('closed', CLOSED_PAGES))]
          .filter((pull) => pull && pull.head?.repo_id === pull.base?.repo_id)
          .map(requestOf)
          .filter(({ branch }) => branches.includes(branch)),
      async create(request) {
        const fields = { title: titleOf(request), body: request.body, head: request.branch, base: request.base };
        return requestOf((await repos.repoCreatePullRequest(owner, repo, fields)).data);
      },
      async update(request) {
        const fields = { title: titleOf(request), body: request.body, base: request.base };
        return requestOf((await repos.repoEditPullRequest(owner, repo, request.number, fields)).data);
      },
    };
  },

  refusalIn(error) {
    const { status, headers, error: body } = error as Partial<Response> & { error?: { message?: string } };
    if (!status) return undefined;
    const message = body instanceof Error ? '' : (body?.message ?? '');
    return { status, message, headers: Object.fromEntries(headers ?? []) };
  },
};
