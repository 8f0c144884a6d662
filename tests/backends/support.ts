import { afterEach, vi } from 'vitest';
import { KaizenError } from '../../engine/errors.js';

const SCHEMA = { type: 'object', properties: { title: { type: 'string' } }, required: ['title'] };

const reader = {
  folders: [],
  hidden: [],
  async read(path, range) {
    if (path !== 'a.txt') throw new KaizenError('answer', `${path} does not exist`, 'List the files first.');
    return `text of a.txt ${JSON.stringify(range)}`;
  },
  search: async (pattern, glob) => `searched ${pattern} in ${glob}`,
  list: async (glob) => `listed ${glob}`,
};

export const requestWith = (overrides = {}) => ({
  system: 'The role prompt.',
  prompt: 'The brief.',
  schema: SCHEMA,
  model: 'sonnet',
  reader,
  timeoutMs: 120_000,
  signal: new AbortController().signal,
  ...overrides,
});

export function useEnv(env) {
  for (const [name, value] of Object.entries(env)) vi.stubEnv(name, value);
}

afterEach(() => {
  vi.unstubAllEnvs();
});
