import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { afterAll, beforeAll, describe, expect, test } from 'vitest';
import { connect } from '../mcp/client.js';
import { tempFolder, until } from '../support/project.js';
import { startGitea } from './gitea.js';
import { cloneOf, has, resultOf, runWith, set, sh, sumProject, valuesAt } from './support.js';

describe.skipIf(!has('gitea'))('against a real Gitea (skipped without `gitea` on the PATH)', () => {
  let gitea: Awaited<ReturnType<typeof startGitea>>;
  beforeAll(async () => {
    gitea = await startGitea();
  });
  afterAll(() => gitea?.stop());

  test("a request has the evidence, none of the user's own commits, and no live text of an agent", async () => {
    const project = sumProject({ guards: [{ name: 'tests', command: 'test -s src/a' }] });
    const { repo, merge, withLogin } = await gitea.host(project, 'manual');
    await repo('POST /issues', { title: 'An open issue' });
    project.write({ 'private.txt': 'not for the team\n' }).commit('Unpushed');
    const title = 'Fixes #1 for @team <img src=x> [here](http://127.0.0.1/x) **now**';
    const run = await runWith(project, `echo 'TITLE: ${title}'; ${set('a', 90)}`, set('b', 80), set('c', 70));
    const pr = (...flags: string[]) => project.kaizen('pr', '--json', ...flags);

    const first = await pr('--forge', 'gitea', '--draft');
    expect(first.json, first.stderr).toMatchObject({ outcome: 'opened', number: 2, branch: run.branch, commits: 3 });
    const opened = await repo('GET /pulls/2');
    expect(opened).toMatchObject({ draft: true, title: 'WIP: kaizen(sum): improve total by 20.0% in 3 commits' });
    for (const words of [
      '| total | 300 | 240 | +20.0% |',
      'total: 290 → 270',
      'Passed: tests',
      'No model reviewed',
      'kaizen check sum',
    ])
      expect(opened.body).toContain(words);
    const html = await repo('POST /markdown', { Text: opened.body, Mode: 'comment' });
    expect(html.replaceAll('\u200b', '')).toContain('Fixes #1 for @team &lt;img src=x&gt; [here]');
    expect(html).not.toMatch(/<img|class="[^"]*(mention|ref-issue)|href="[^"]*\/x"|<strong>now/);
    const tip = `origin/${run.branch}`;
    expect(project.git('ls-tree', '--name-only', tip)).not.toContain('private.txt');
    expect((await pr()).json.outcome).toBe('unchanged');

    // A person's words stay, and so does their commit.
    await repo('PATCH /pulls/2', { title: 'Lower the total', body: `Please look.\n\n${opened.body}` });
    const { call } = await connect(project, { env: project.env });
    expect(await resultOf(call, 'pr', { pick: [1, 3] })).toMatchObject({ outcome: 'updated', number: 2, commits: 2 });
    expect(valuesAt(project, tip)).toEqual([90, 100, 70]);
    const updated = await repo('GET /pulls/2');
    expect(updated).toMatchObject({
      title: 'Lower the total',
      body: expect.stringMatching(/^Please look.*\| 300 \| 260 \|/s),
    });
    const colleague = cloneOf(withLogin, '--branch', run.branch).write({ 'notes.txt': 'Good.\n' }).commit('Add notes');
    colleague.git('push', '-q');
    expect((await pr('--pick', '1')).json.error.message).toContain('somebody else pushed');
    expect((await pr()).json).toMatchObject({ outcome: 'updated', commits: 3 });
    expect(project.git('rev-list', tip)).toContain(colleague.git('rev-parse', 'HEAD'));

    await merge(2, 'rebase');
    expect((await pr()).json.outcome).toBe('nothing to push');
    expect(await repo('GET /issues/1')).toMatchObject({ state: 'open' });
    expect(await repo('GET /issues/1/timeline')).toEqual(null);
  });

  test("each failure says what to do, and the run's branch stays", async () => {
    const project = sumProject();
    const { repo } = await gitea.host(project, 'failures');
    const run = await runWith(project, set('a', 90));
    const fails = async (words: RegExp, env = {}, ...flags: string[]) => {
      project.env = { GITEA_TOKEN: gitea.token, ...env };
      const { code, stderr } = await project.kaizen('pr', ...flags);
      expect([code > 0, stderr]).toEqual([true, expect.stringMatching(words)]);
      expect(project.git('rev-parse', run.branch)).toBe(run.head_commit);
    };
    await fails(/cannot tell which forge 127.0.0.1 is/);
    await fails(/no token for Gitea.*Set GITEA_TOKEN/s, { GITEA_TOKEN: '' }, '--forge', 'gitea');
    await fails(/may have expired.*stay on kaizen\//s, { GITEA_TOKEN: 'f'.repeat(40) }, '--forge', 'gitea');
    await fails(/origin has no branch nowhere/, {}, '--forge', 'gitea', '--base', 'nowhere');
    await repo('POST /branch_protections', { rule_name: 'kaizen/**' });
    await fails(/could not push.*protected branch/s, {}, '--forge', 'gitea');
    expect(await repo('GET /pulls?state=all')).toEqual([]);
  });

  test('a schedule keeps one request, builds on what people push, and drops what they close', async () => {
    const outside = tempFolder('night');
    const project = sumProject({
      iteration_budget: 1,
      guards: [{ name: 'no token', command: '! env | grep GITEA_TOKEN' }],
    });
    project.env = { KAIZEN_HOME: tempFolder('home') };
    const { repo, merge, withLogin } = await gitea.host(project, 'nightly');
    const flags = [
      '--cron',
      '0 0 29 2 1',
      '--agent-command',
      `sh ${outside}/step`,
      '--notify',
      `cat > ${outside}/told`,
    ];
    const added = await project.kaizen('schedule', 'add', 'sum', '--pr', '--forge', 'gitea', ...flags, '--json');
    const branch = `kaizen/${added.json.schedule.id}`;
    async function night(step: string, outcome = 'done') {
      writeFileSync(join(outside, 'step'), `echo Lower it; ${step}`);
      await project.kaizen('schedule', 'trigger', 'sum');
      const { json, stderr } = await project.kaizen('daemon', '--once', '--json');
      expect(json.results, stderr).toMatchObject([{ outcome }]);
      return JSON.parse(sh(project, `cat ${outside}/told`));
    }
    const colleague = cloneOf(withLogin);
    const head = project.git('rev-parse', 'HEAD');

    sh(colleague, `${set('c', 99)}; git commit -qam Tune; git push -q`);
    expect(await night(set('a', 90))).toMatchObject({
      baseline: { total: 299 },
      request: { outcome: 'opened', branch },
    });

    sh(
      colleague,
      `echo new > new.txt; git add .; git commit -qm New; git push -q; git fetch -q; git switch -q ${branch}`,
    );
    sh(colleague, 'echo mine > mine.txt; git add .; git commit -qm Mine; git push -q');
    // Another commit of theirs arrives while the run works.
    const meanwhile = `(cd ${colleague.root} && echo more >> mine.txt && git commit -qam More && git push -q)`;
    expect((await night(`${set('b', 80)}; ${meanwhile}`)).request).toMatchObject({
      outcome: 'updated',
      number: 1,
      commits: 2,
    });
    expect(project.git('rev-list', `origin/${branch}`)).toContain(colleague.git('rev-parse', 'HEAD'));
    expect((await repo('GET /pulls/1')).body).toContain('| total | 299 | 269 |');

    await repo('PATCH /pulls/1', { state: 'closed' });
    const refused = await night(set('a', 90));
    expect([refused.iterations_kept, project.trail(refused.run_id).decision(1).reasoning]).toEqual([
      0,
      expect.stringContaining('closed unmerged'),
    ]);
    expect((await night(set('c', 50))).request).toMatchObject({
      outcome: 'opened',
      number: 2,
      branch: `${branch}-2`,
      commits: 1,
    });

    await merge(2, 'squash');
    await until(async () => (await repo('GET /pulls/2')).merged);
    await repo('POST /branch_protections', { rule_name: 'kaizen/**' });
    expect(await night(set('c', 40), 'failed')).toMatchObject({ baseline: { total: 250 }, iterations_kept: 1 });
    await repo(`DELETE /branch_protections/${encodeURIComponent('kaizen/**')}`);
    expect(await night('true')).toMatchObject({ baseline: { total: 240 }, iterations_kept: 0 });
    expect(await repo('GET /pulls?state=open')).toMatchObject([{ number: 3, head: { ref: `${branch}-3` } }]);
    expect([project.git('rev-parse', 'HEAD'), project.git('status', '--porcelain')]).toEqual([head, '']);
  });
});
