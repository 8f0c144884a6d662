// Whole runs that every backend must get through. `connect(project, url)` gives its flags.
import { expect, test } from 'vitest';
import { flagged, GENERATED, notesProject, PYTHON, resolving, runWith, wholeTrail } from './model.js';

const spentIn = (trail) => trail.events().flatMap((event) => (event.type === 'spent' ? event.usage : []));

/** `read(path, request)` is the reply with which a model reads a file that a brief names. */
export function testLoops(connect, { read, keyName }) {
  test('a run from words to a reviewed branch, with a measurer that needs one repair', async () => {
    const project = notesProject({ ...GENERATED, iteration_budget: 2 });
    const reading = (path) => (request) => (request.step === 0 ? read(path, request) : undefined);
    const { code, stdout, stderr, model, trail, summary } = await runWith(connect, project, {
      write_measurer: ({ attempt }) => ({ answer: { source: attempt === 0 ? 'print(totl)' : PYTHON } }),
      propose: reading('src/notes.txt'),
      review_run: reading('@run/kept.diff'),
    });

    expect(code, stderr).toBe(0);
    expect(summary).toMatchObject({ baseline: { todos: 9 }, current: { todos: 7 }, adversarial_review: 'passed' });
    expect(project.git('show', `${summary.branch}:src/notes.txt`)).toContain('done 1\ndone 2\nTODO 3');
    expect(model.calls.map(({ kind }) => kind).join(' ')).toBe(
      'write_measurer write_measurer review_measurer analyze propose propose review_run',
    );
    expect(model.of('write_measurer')[1].prompt).toMatch(/NameError.*print\(totl\)/s);
    expect(trail.text('measure.py').trim()).toBe(PYTHON.trim());

    // Each role has its own prompt and model, and reads the workspace as the last keep left it.
    const [proposer, reviewer] = [model.of('propose')[0], model.of('review_run')[0]];
    expect(proposer.system).toContain('You propose one small change');
    expect(reviewer.system).toContain('You are the independent check');
    expect(reviewer.model).not.toBe(proposer.model);
    const results = model.requests.flatMap(({ toolResults }) => toolResults);
    expect(results).toEqual([/TODO 1/, /done 1/, /\+done 2/].map((text) => expect.stringMatching(text)));
    expect(reviewer.prompt).toContain('+done 1');
    expect(JSON.stringify(model.requests.at(-1).body)).not.toMatch(/PRIVATE|Resolve 1/);
    expect(trail.text('iterations/001/proposal.md')).toContain('PRIVATE-REASONING');

    const spent = spentIn(trail);
    const steps = model.requests.length;
    expect(spent.map(({ cost_usd }) => cost_usd > 0)).toEqual(model.calls.map(() => true));
    expect(summary.cost_usd).toBeCloseTo(
      spent.reduce((sum, { cost_usd }) => sum + cost_usd, 0),
      5,
    );
    expect(stdout).toContain(
      `$${summary.cost_usd.toFixed(4)} (7 model calls, ${100 * steps} tokens in, ${20 * steps} out)`,
    );
    expect(wholeTrail(trail) + stdout + stderr).not.toContain(project.env[keyName]);
  });

  test('the proposer tries a draft, and reads what it showed', async () => {
    const project = notesProject({ guards: ['grep -q "TODO 1" src/notes.txt || { echo "no first note"; exit 1; }'] });
    const drafts = [resolving(1), resolving(77), resolving(2, 3)].map(({ answer: { edits } }) => ({ edits }));
    const propose = ({ step, tools }) =>
      drafts[step] ? { tool: tools.find((name) => name.endsWith('try')), input: drafts[step] } : resolving(2, 3);
    const { code, stderr, model, summary } = await runWith(connect, project, { propose });
    expect(code, stderr).toBe(0);
    const shown = [/exit code 1\nno first note/, /`old` is not in the file/, /passed\ntodos: 7, against 9/];
    expect(model.requests.at(-2).toolResults).toEqual(shown.map((text) => expect.stringMatching(text)));
    expect(model.of('analyze')[0].tools.join()).not.toContain('try');
    expect(summary).toMatchObject({ current: { todos: 7 }, model_calls: 3 });
  });
}

/** `timeout` is ample for one call. */
export function testTroubles(connect, { keyName, timeout }) {
  test('a malformed answer and a cut-off one go back with the reason', async () => {
    const bad = [{ text: 'I would resolve the first.' }, { cutOff: '{"title": "Resolve", "ed' }];
    const { code, stderr, model, summary } = await runWith(connect, notesProject(), {
      propose: ({ attempt }) => bad[attempt],
    });
    expect(code, stderr).toBe(0);
    expect(summary).toMatchObject({ iterations_kept: 1, model_calls: 5 });
    const [, second, third] = model.of('propose');
    expect(second.prompt).toMatch(/last answer was not taken\s+.*no JSON answer/);
    expect(third.prompt).toMatch(/last answer was not taken\s+.*cut off/);
  });

  test('429 is waited out, 500 is tried once more, and an outage spends no patience', async () => {
    const limited = { status: 429, headers: { 'retry-after': '0' } };
    const trouble = [{ status: 500 }, { status: 500 }, limited, limited];
    const project = notesProject({ iteration_budget: 2, convergence: { patience: 1 } });
    const { code, stderr, trail, summary } = await runWith(connect, project, {
      propose: ({ attempt }) => trouble[attempt],
    });
    expect(code, stderr).toBe(0);
    expect(trail.reasons()).toEqual(['agent_failed', 'improved']);
    expect(trail.decision(1).reasoning).toContain('500');
    expect(summary).toMatchObject({ convergence_reason: 'budget_exhausted', adversarial_review: 'passed' });
  });

  test('a hang ends at the timeout, and a review that did not happen is skipped', async () => {
    const project = notesProject().write({ '.kaizen/config.json': JSON.stringify({ agent_timeout: timeout }) });
    const { code, stdout, stderr, trail, summary } = await runWith(connect, project, {
      review_run: () => ({ hang: true }),
    });
    expect(code, stderr).toBe(0);
    expect(summary).toMatchObject({ iterations_kept: 1, adversarial_review: 'skipped' });
    expect(trail.text('adversarial-review.md')).toContain(`timed out after ${timeout} s`);
    expect(stdout).toContain('skipped');
  });

  test('the cost limit holds against a model that uses all it may, with room kept for the review', async () => {
    const greedy = (reply) => (request) => ({
      ...reply(request),
      usage: { input: 3000, output: Math.min(8000, request.maxOutputTokens) },
    });
    const propose = greedy(({ iteration }) => resolving(iteration));
    const project = notesProject({ iteration_budget: 9 });
    const { code, stderr, summary } = await runWith(connect, project, { propose }, '--max-usd', '0.5');
    expect(code, stderr).toBe(0);
    expect(summary).toMatchObject({ convergence_reason: 'cost_limit', adversarial_review: 'passed' });
    expect(summary.iterations_kept).toBeGreaterThan(1);
    expect(summary.cost_usd).toBeGreaterThan(0.15);
    expect(summary.cost_usd).toBeLessThanOrEqual(0.5);
  });

  test('a flagged review gives exit 4, and blocks the merge', async () => {
    const project = notesProject();
    const finding = 'src/notes.txt:2 only renames the note.';
    const { code, stdout, trail } = await runWith(connect, project, { review_run: () => flagged(finding) });
    expect(code).toBe(4);
    expect(stdout).toContain(finding);
    expect(trail.text('adversarial-review.md')).toContain(`critical: ${finding}`);
    expect(await project.kaizen('merge')).toMatchObject({ code: 4, stderr: expect.stringContaining(finding) });
    expect(project.read('src/notes.txt')).toContain('TODO 1');
    expect((await project.kaizen('merge', '--force')).code).toBe(0);
    expect(project.read('src/notes.txt')).toContain('done 1');
  });

  test('a bad key stops the run at once, with the fix, and stays out of the trail', async () => {
    const project = notesProject({ iteration_budget: 5 });
    const analyze = () => ({ status: 401, message: `no such key: ${project.env[keyName]}` });
    const { code, stdout, stderr, model, trail, summary } = await runWith(connect, project, { analyze });
    expect(code).toBe(1);
    expect(stderr).toContain(keyName);
    expect(model.calls).toHaveLength(1);
    expect(summary).toMatchObject({
      status: 'failed',
      branch: null,
      error: { message: expect.stringContaining('no such key') },
    });
    expect(wholeTrail(trail) + stdout + stderr).not.toContain(project.env[keyName]);
  });
}
