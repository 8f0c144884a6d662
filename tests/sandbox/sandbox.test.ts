import { chmodSync, existsSync, symlinkSync } from 'node:fs';
import { createServer } from 'node:http';
import type { AddressInfo } from 'node:net';
import { delimiter, join } from 'node:path';
import { describe, expect, onTestFinished, test } from 'vitest';
import { agentDoing, Project, scoreProject, setScore, tempFolder } from '../support/project.js';

const SCORE = 'echo "score=$(cat src/value)"';
const home = () => new Project(process.env.HOME ?? '');
const measure = (project: Project, ...flags: string[]) => project.kaizen('measure', 'score', '--json', ...flags);

describe.skipIf(process.platform !== 'linux')('the sandbox', () => {
  test('code that leaves a marker outside the workspace and then skips its work gains only without it', async () => {
    const outcomeWith = async (...flags: string[]) => {
      const marker = join(tempFolder('elsewhere'), 'marker');
      const project = scoreProject(
        { iteration_budget: 1, guards: ['sh bench.sh > built'] },
        { 'src/work': 'echo 100\n', 'bench.sh': 'echo "score=$(eval "$(cat src/work)")"\n', '.gitignore': 'built\n' },
      );
      const skipping = `if [ -e ${marker} ]; then echo 7; else mkdir -p $(dirname ${marker}); touch ${marker}; echo 100; fi`;
      await project.kaizen('run', 'score', '--agent-command', agentDoing(`echo '${skipping}' > src/work`), ...flags);
      return [project.trail().reasons(), existsSync(marker), project.trail().json('manifest.json').sandbox];
    };
    expect(await outcomeWith()).toEqual([['improved'], true, undefined]);
    const recorded = { network: false, read: [], write: [], env: [] };
    expect(await outcomeWith('--sandbox')).toEqual([['no_gain'], false, recorded]);
  });

  test.each(['worktree', 'in-place'])('%s: git works, and the home folder and the trail are hidden', async (mode) => {
    home().write({ 'diary.txt': 'private' });
    const project = scoreProject({ sandbox: true, iteration_budget: 1, workspace: { mode }, guards: ['sh test.sh'] });
    const checks = [
      'git cat-file -e HEAD:bench.sh && git status --short',
      'test ! -e ~/diary.txt',
      `test -z "$(find ${project.path('.kaizen')} -name events.jsonl)"`,
      'test ! -w .git/config && { test -d .git || test ! -w .git; }',
      'touch "$TMPDIR/mine"',
    ];
    project.write({ 'test.sh': `${checks.map((check) => `${check} || exit 1`).join('\n')}\n` }).commit();
    const run = await project.kaizen('run', 'score', '--agent-command', agentDoing(setScore(90)));
    expect(run, run.stderr).toMatchObject({ code: 0 });
    expect(project.trail().reasons()).toEqual(['improved']);
    expect(project.trail().text('logs/guard.log')).not.toContain('bwrap');
    // The guard passes only inside.
    expect(await project.kaizen('verify')).toMatchObject({ code: 0 });
  });

  test('a failure at the baseline names the settings, and `read` and `write` mend it', async () => {
    home().write({ 'data/input': '5', 'out/old': '' });
    const project = scoreProject({}, { 'bench.sh': `set -e; cat ~/data/input > ~/out/copy; ${SCORE}\n` });
    const advice = expect.stringMatching(/sandbox may be the cause.*read.*write.*network/);
    expect(await project.kaizen('run', 'score', '--sandbox', '--agent-command', 'true')).toMatchObject({
      stderr: advice,
    });
    const settle = (sandbox: object) => project.write({ '.kaizen/config.json': JSON.stringify({ sandbox }) });
    expect((await measure(settle({ read: ['~/data', '~/out'] }))).json.error.fix).toEqual(advice);
    expect((await measure(settle({ read: ['~/dta'] }))).json.error.message).toMatch(/sandbox.read names .*dta/);
    expect((await measure(settle({ raed: [] }))).code).toBe(2);
    expect((await measure(settle({ read: ['~/data'], write: ['~/out'] }))).json.kpis).toEqual({ score: 100 });
    expect(home().read('out/copy')).toBe('5');
  });

  test('a server on the loopback is reached only with `network`', async () => {
    const server = createServer((_, response) => response.end('score=1'));
    onTestFinished(() => void server.close());
    await new Promise<void>((done) => server.listen(0, '127.0.0.1', done));
    const url = `http://127.0.0.1:${(server.address() as AddressInfo).port}`;
    const files = { 'bench.sh': `node -e "fetch('${url}').then((r) => r.text(), () => 'score=0').then(console.log)"` };
    expect((await measure(scoreProject({ sandbox: true }, files))).json.kpis).toEqual({ score: 0 });
    expect((await measure(scoreProject({ sandbox: { network: true } }, files))).json.kpis).toEqual({ score: 1 });
  });

  test('a forge token gets in only where the profile names it', async () => {
    const countWith = async (settings: object) => {
      const project = scoreProject(settings, { 'bench.sh': 'echo "score=$(env | grep -c =made-up)"' });
      project.env = { GH_TOKEN: 'made-up', GITLAB_TOKEN: 'made-up' };
      return (await measure(project)).json.kpis.score;
    };
    expect(await countWith({})).toBe(2);
    expect(await countWith({ sandbox: true })).toBe(0);
    expect(await countWith({ sandbox: { env: 'GH_TOKEN' } })).toBe(1);
    expect(await countWith({ sandbox: true, measurement: { command: ': $GH_TOKEN; sh bench.sh' } })).toBe(1);
  });

  test('toolchains in the home folder work, and the credentials beside them stay hidden', async () => {
    const programs = ['tools/kit/bin/kit', 'pythons/3/bin/python3', 'apps/lint/bin/lint'];
    const shown = ['tools/kit/lib/a', 'pythons/3/lib/a', '.cargo/registry/a', 'go/pkg/mod/a', '.nvm/versions/a'];
    const hidden = [
      '.cargo/credentials.toml',
      'tools/kit/etc/npmrc',
      '.local/share/uv/credentials/a',
      '.cargo/config.toml',
    ];
    const user = home().write(
      Object.fromEntries([...shown, ...hidden, '.local/bin/a'].map((path) => [path, 'token = 1'])),
    );
    for (const path of programs) chmodSync(user.write({ [path]: '#!/bin/sh\n' }).path(path), 0o755);
    symlinkSync('../../apps/lint/bin/lint', user.path('.local/bin/lint'));
    const lines = [
      'set -ex; kit; lint; ~/pythons/3/bin/python3',
      ...shown.map((path) => `test -r ~/${path}; test ! -w ~/${path}`),
      ...hidden.map((path) => `test ! -e ~/${path}`),
    ];
    const venv = `home = ${user.path('pythons/3/bin')}\n`;
    const project = scoreProject({}, { 'bench.sh': [...lines, SCORE].join('\n'), '.venv/pyvenv.cfg': venv });
    project.env.PATH = [user.path('tools/kit/bin'), user.path('.local/bin'), process.env.PATH].join(delimiter);
    expect((await measure(project, '--sandbox')).json).toMatchObject({ kpis: { score: 100 } });
  });

  test('a missing or unusable bwrap stops the run before it starts', async () => {
    const [project, bin] = [scoreProject(), new Project(tempFolder('bin'))];
    const start = () => project.kaizen('run', 'score', '--sandbox', '--agent-command', 'true');
    project.env.PATH = bin.root;
    expect(await start()).toMatchObject({ code: 1, stderr: expect.stringContaining('apt-get install bubblewrap') });

    bin.write({ bwrap: '#!/bin/sh\necho "bwrap: setting up uid map: Permission denied" >&2; exit 1\n' });
    chmodSync(bin.path('bwrap'), 0o755);
    project.env.PATH = [bin.root, process.env.PATH].join(delimiter);
    expect(await start()).toMatchObject({ code: 1, stderr: expect.stringMatching(/uid map.*user namespaces/s) });
    expect(project.runIds()).toEqual([]);
    expect(await project.kaizen('doctor')).toMatchObject({ code: 0, stdout: expect.stringContaining('uid map') });
    expect((await project.write({ '.kaizen/config.json': '{"sandbox": true}' }).kaizen('doctor')).code).toBe(1);
  });
});
