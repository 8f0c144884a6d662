import { execFileSync } from 'node:child_process';

const SETTINGS = ['registry', 'cache', 'cafile', 'proxy', 'https-proxy', 'noproxy'];

/**
 * Tests that install have a home of their own, but reach the registry as the developer's npm does, and share its cache.
 * Call this in a Vitest config, before the environment is cleaned.
 */
export function npmSettings(): Record<string, string> {
  const config = JSON.parse(execFileSync('npm', ['config', 'list', '--json'], { encoding: 'utf8' }));
  const variables = SETTINGS.map((name) => [`npm_config_${name.replace('-', '_')}`, String(config[name] ?? '')]);
  variables.push(['NODE_EXTRA_CA_CERTS', process.env.NODE_EXTRA_CA_CERTS ?? '']);
  return { ...Object.fromEntries(variables.filter(([, value]) => value)), npm_config_prefer_offline: 'true' };
}
