import { execFileSync } from 'node:child_process';
import { chmodSync, mkdirSync, realpathSync, rmSync, symlinkSync } from 'node:fs';
import { afterEach, expect, test, vi } from 'vitest';
import { lastingNode, nodeCommand } from '../../engine/system/node.js';
import { describeService } from '../../wiring/schedules/service.js';
import { Project, tempFolder } from '../support/project.js';

afterEach(() => void vi.unstubAllEnvs());

function machine() {
  const files = new Project(realpathSync(tempFolder("it's a home")));
  const install = (path: string, version: string) => {
    chmodSync(files.write({ [path]: `#!/bin/sh\necho ${version} "$@"\n` }).path(path), 0o755);
    return files.path(path);
  };
  const link = (folder: string, name: string, target: string) => {
    mkdirSync(files.path(folder), { recursive: true });
    symlinkSync(files.path(target), files.path(`${folder}/${name}`));
  };
  return { path: files.path, install, link };
}

test("a link that follows upgrades is preferred: Homebrew's, or one on the PATH that outlasts the shell", () => {
  const { path, install, link } = machine();
  link('opt', 'node@22', 'Cellar/node@22/22.1.0_1');
  expect(nodeCommand(install('Cellar/node@22/22.1.0_1/bin/node', '22'))).toEqual([path('opt/node@22/bin/node')]);

  const node = install('store/abc-nodejs-22.1.0/bin/node', '22');
  for (const folder of ['fnm_multishells/1_2', 'profile']) link(folder, 'bin', 'store/abc-nodejs-22.1.0/bin');
  vi.stubEnv('PATH', `${path('fnm_multishells/1_2/bin')}:${path('profile/bin')}`);
  expect(lastingNode(node)).toBe(path('profile/bin/node'));
  expect(nodeCommand('/usr/bin/node')).toEqual(['/usr/bin/node']);
});

test.each([
  '.nvm/versions/node/v%/bin/node',
  'fnm/node-versions/v%/installation/bin/node',
  '.asdf/installs/nodejs/%/bin/node',
])('without one, the newest version takes over once %s is removed', (pattern) => {
  const { install } = machine();
  const [node] = ['20.19.0', '22.9.0', '22.10.0'].map((version) => install(pattern.replace('%', version), version));
  const [program, ...args] = nodeCommand(node);
  const started = () => execFileSync(program, [...args, 'a b'], { encoding: 'utf8' });
  expect(started()).toBe('20.19.0 a b\n');
  rmSync(node);
  expect(started()).toBe('22.10.0 a b\n');
});

test('launchd does not throttle the service', () => {
  expect(describeService(1, 'darwin').content).toContain('<key>ProcessType</key><string>Interactive</string>');
});
