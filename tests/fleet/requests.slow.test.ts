import { setTimeout as sleep } from 'node:timers/promises';
import { describe, expect, onTestFinished, test } from 'vitest';
import { makeProject, until } from '../support/project.js';
import { startGitea } from '../teams/gitea.js';
import { has, LOWER, startFleet } from './support.js';

describe.skipIf(!has('valkey-server') || !has('gitea'))(
  'pull requests of the fleet (skipped without `valkey-server` and `gitea`)',
  () => {
    test('a private repository gets one request, though its worker dies between the push and the report', async () => {
      const [fleet, gitea] = await Promise.all([startFleet(), startGitea()]);
      onTestFinished(() => Promise.all([fleet.stop(), gitea.stop()]));
      const project = makeProject({ 'src/value': '100\n', 'bench.sh': 'echo "score=$(cat src/value)"\n' });
      const { repo } = await gitea.host(project, 'shop');
      const url = project.git('remote', 'get-url', 'origin');
      await fleet.add([{ url }], 'score', '--agent-command', LOWER, '--pr', '--forge', 'gitea');
      const start = () =>
        fleet.worker(['--drain', '--silence', '4'], { allow: url.replace('shop.git', '*'), env: project.env });
      const first = start();
      await until(
        async () => first.child.exitCode !== null || (await sleep(200).then(() => repo('GET /pulls'))).length > 0,
      );
      first.child.kill('SIGKILL');
      await start().done;

      const [{ jobs }, requests] = [await fleet.status(), await repo('GET /pulls?state=all')];
      expect(requests, first.output.stderr).toMatchObject([
        { head: { ref: `kaizen/${jobs[0].run_id}` }, base: { ref: 'main' } },
      ]);
      expect(jobs).toMatchObject([{ state: 'done', pull_request: requests[0].html_url, branch: requests[0].head.ref }]);
      expect(await repo('GET /pulls/1/commits')).toHaveLength(2);
      expect(await repo('GET /branches')).toHaveLength(2);
    });
  },
);
