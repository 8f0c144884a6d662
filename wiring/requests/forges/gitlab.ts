import type { Agent } from 'node:http';
import type { MergeRequestSchema } from '@gitbeaker/rest';
import type { Forge, NewRequest, PullRequest } from './forge.js';
import { TIMEOUT_MS } from './forge.js';

const DRAFT = /^(Draft:|\[Draft\]|\(Draft\))\s*/i;
const STATES: Record<string, PullRequest['state']> = { merged: 'merged', closed: 'closed' };

type Fields = 'iid' | 'web_url' | 'state' | 'title' | 'description' | 'source_branch' | 'target_branch' | 'sha';

const requestOf = (merge: Pick<MergeRequestSchema, Fields>): PullRequest => ({
  number: merge.iid,
  url: merge.web_url,
  state: STATES[merge.state] ?? 'open',
  draft: DRAFT.test(merge.title),
  title: merge.title.replace(DRAFT, ''),
  body: merge.description ?? '',
  branch: merge.source_branch,
  base: merge.target_branch,
  head: merge.sha,
});

const titleOf = ({ title, draft }: NewRequest): string => (draft ? `Draft: ${title}` : title);

export const gitlab: Forge = {
  name: 'GitLab',
  hosts: /(^|\.)gitlab\./,
  hasSubgroups: true,
  variables: () => ['GITLAB_TOKEN', 'GITLAB_ACCESS_TOKEN'],
  login: (host) => ['glab', 'config', 'get', 'token', '--host', host],
  headRef: (number) => `refs/merge-requests/${number}/head`,

  async connect({ site, path: projectId }, token) {
    const { MergeRequests } = await import('@gitbeaker/rest');
    const { dispatcherFor } = await import('../../../agents/backends/http.js');
    // The library hands its `agent` to fetch, as the dispatcher.
    const agent = dispatcherFor(site) as unknown as Agent;
    // As a bearer token, GitLab takes both an access token and glab's OAuth login.
    const api = new MergeRequests({ host: site.href.slice(0, -1), oauthToken: token, queryTimeout: TIMEOUT_MS, agent });
    const from = (sourceBranch: string) => api.all({ projectId, sourceBranch, maxPages: 1 });
    return {
      list: async (branches) =>
        (await Promise.all(branches.map(from)))
          .flat()
          .filter((merge) => merge.source_project_id === merge.target_project_id)
          .map(requestOf),
      async create(request) {
        const { branch, base, body: description } = request;
        return requestOf(await api.create(projectId, branch, base, titleOf(request), { description }));
      },
      async update(request) {
        const fields = { title: titleOf(request), description: request.body, targetBranch: request.base };
        return requestOf(await api.edit(projectId, request.number, fields));
      },
    };
  },

  refusalIn(error) {
    const { message, cause } = error as { message: string; cause?: { response?: Response } };
    // After its own retries, the library gives the status only in words.
    const status = cause?.response?.status ?? Number(/last status code: (\d+)/.exec(message)?.[1]);
    return status ? { status, message } : undefined;
  },
};
