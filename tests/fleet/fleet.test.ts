import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, onTestFinished, test } from 'vitest';
import { walk } from '../../engine/system/files.js';
import { tempFolder } from '../support/project.js';
import { branchesOf, cloneOf, has, LOWER, scoresOn, startFleet } from './support.js';

describe.skipIf(!has('valkey-server'))('the fleet (skipped without `valkey-server` on the PATH)', () => {
  test('two workers serve a batch, whose runs then show in the history and verify in any clone', async () => {
    const seen = join(tempFolder(), 'environment');
    const measurement = { command: 'sh "$KAIZEN_PROFILE_DIR/measure.sh"' };
    const fleet = await startFleet({ measurement, guards: [{ name: 'look', command: `env >> ${seen}` }] });
    onTestFinished(fleet.stop);
    const { desk } = fleet;
    const [shop, blog] = [
      fleet.remote('shop'),
      fleet.remote('blog', { '.kaizen/config.json': '{"agent": "nonsense"}' }),
    ];
    desk.write({
      '.kaizen/profiles/score/measure.sh': `env >> ${seen}; . "$KAIZEN_PROFILE_DIR/lib/helper.sh"`,
      '.kaizen/profiles/score/lib/helper.sh': 'sh bench.sh',
      '.kaizen/profiles/score/.env': 'PRIVATE=stays-here',
      'repos.txt': `# ours\r\n${shop.url}\r\n\r\n${blog.root}  # new\r\n${shop.root}\r\n`,
    });
    // An agent command keeps the worker's keys: it may need them.
    const flags = ['score', '--repos', 'repos.txt', '--agent-command', `env | grep -v ^GH_ >> ${seen}; ${LOWER}`];
    expect(await fleet.add([], ...flags)).toMatchObject({ added: 2, skipped: [] });
    expect(await fleet.add([], ...flags)).toMatchObject({ added: 0, skipped: [shop.url, blog.root] });

    const env = { GH_TOKEN: 'forge-token-0123' };
    const workers = await Promise.all([1, 2].map(() => fleet.worker(['--drain'], { env }).done));
    const status = await desk.kaizen('fleet', 'status', '--wait', '--json');
    const { jobs } = status.json;
    expect(
      [...workers, status].map(({ code }) => code),
      workers[0].stderr + workers[1].stderr,
    ).toEqual([0, 0, 0]);
    expect(status.stderr).toBe('');
    expect(jobs.map(({ run_id }) => run_id.slice(11)).sort()).toEqual(['score-001', 'score-002']);
    for (const [index, remote] of [shop, blog].entries()) {
      const branch = `kaizen/${jobs[index].run_id}`;
      expect(jobs[index]).toMatchObject({ state: 'done', branch, error: null, summary: { current: { score: 98 } } });
      expect(branchesOf(remote)).toEqual([branch, 'main']);
      expect([scoresOn(remote, 'main'), scoresOn(remote, branch)]).toEqual([[100], [100, 99, 98]]);
    }

    const printed = [...workers, status].map(({ stdout, stderr }) => stdout + stderr).join('');
    expect(readFileSync(seen, 'utf8')).toMatch(/KAIZEN_ITERATION=2/);
    expect(readFileSync(seen, 'utf8') + printed).not.toMatch(/word-42|forge-token/);
    const stored = walk(fleet.valkey.folder, () => false).map((path) =>
      readFileSync(join(fleet.valkey.folder, path), 'latin1'),
    );
    expect(stored.join('')).toContain('lib/helper.sh');
    expect(stored.join('')).not.toMatch(/\.env|forge-token/);

    desk.env.KAIZEN_QUEUE = '';
    const history = (await desk.kaizen('history', '--all', '--json')).json;
    expect(history).toMatchObject({ total_runs: 2, damaged: [], waiting: [{ state: 'ready' }, { state: 'ready' }] });
    expect(history.waiting[0].commands).toEqual([`kaizen merge ${history.waiting[0].run.run_id}`]);

    const verified = await cloneOf(shop).kaizen('verify', jobs[0].run_id, '--json');
    expect(
      verified.json.claims?.filter(({ holds }) => !holds),
      verified.stderr,
    ).toEqual([]);
    expect(verified.json.claims.map(({ claim }) => claim).join()).toContain('Iteration 2');
  });
});
