import type { Backend, BackendOptions } from './contract.js';

const BACKENDS = {
  claude: async () => (await import('./claude.js')).claudeBackend,
  anthropic: async () => (await import('./anthropic.js')).anthropicBackend,
  openai: async () => (await import('./openai.js')).openaiBackend,
};

export type BackendName = keyof typeof BACKENDS;
export const BACKEND_NAMES = Object.keys(BACKENDS) as BackendName[];

export const isBackend = (name: string): name is BackendName => Object.hasOwn(BACKENDS, name);

/** Loads the backend's libraries only now: a run without a model never pays for them. */
export async function openBackend(name: BackendName, options: BackendOptions): Promise<Backend> {
  return (await BACKENDS[name]())(options);
}
