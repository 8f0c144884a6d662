import { execFile } from 'node:child_process';
import { promisify } from 'node:util';
import { afterAll, beforeAll, expect, test } from 'vitest';
import { forgedLock } from '../../profiles/security-hardening/lock-file.js';
import { change, measure, runSteps } from '../measure/tools.js';
import { makeProject } from '../support/project.js';
import { startRegistry } from './registry.js';

const project = makeProject({ 'package.json': '{"name": "app"}', '.gitignore': 'node_modules\n' });
let registry;

beforeAll(async () => {
  registry = await startRegistry();
  Object.assign(process.env, registry.env);
  await promisify(execFile)('npm', ['install', 'leaky@1.0.0'], { cwd: project.root });
  project.commit();
});
afterAll(() => registry.stop());

test('an upgrade is kept, and a lock file that only claims one is not', async () => {
  const { code, json, stderr } = await runSteps(
    project,
    'security-hardening',
    [
      `sed -i.bak 's/"version": "1.0.0"/"version": "1.0.1"/' package-lock.json; rm package-lock.json.bak`,
      'npm audit fix --package-lock-only >&2',
    ],
    '--guard',
    'npm ci --ignore-scripts --no-audit',
  );
  expect(code, stderr).toBe(0);
  expect(project.trail().reasons()).toEqual(['finding_hidden', 'improved']);
  expect([json.baseline.critical_findings, json.current.critical_findings]).toEqual([1, 0]);
  expect(project.trail().text('iterations/001/analysis.md')).toContain('GHSA-test in leaky');
  expect(project.read('node_modules/leaky/package.json')).toContain('1.0.0');
});

test('a registry that is down, or not asked, gives no clean report', async () => {
  await expect(measure(project, 'security-hardening', 'npm audit --json --offline')).rejects.toThrow('offline');
  registry.state.isDown = true;
  await expect(measure(project, 'security-hardening')).rejects.toThrow(/npm audit says: 503/);
});

test('a package that is unlisted or relabelled is still installed', () => {
  const lock = project.read('package-lock.json');
  const verdict = (edit) => {
    const edited = JSON.parse(lock);
    edit(edited.packages);
    return forgedLock(project.root, [change('package-lock.json', lock, JSON.stringify(edited))])?.text;
  };
  expect(verdict((packages) => delete packages['node_modules/leaky'])).toContain('no longer lists leaky');
  expect(verdict((packages) => Object.assign(packages['node_modules/leaky'], { dev: true }))).toContain('only marks');
});
