import { symlinkSync } from 'node:fs';
import { expect, test } from 'vitest';
import { connect } from '../mcp/client.js';
import { APIS, notesProject, resolving, runWith } from '../models/model.js';
import { Project, scoreProject, tempFolder } from '../support/project.js';

const useless = (number) => ({
  answer: { title: `Useless ${number}`, rationale: '', edits: [{ path: `src/${number}.txt`, content: 'x' }] },
});

test("lessons carry to the next run with a person's own lines, and the reviewer never reads them", async () => {
  const project = notesProject({ iteration_budget: 2 });
  const status = project.git('status', '--short', '-uall');
  await runWith(APIS.anthropic, project, { propose: ({ iteration }) => (iteration === 2 ? useless(2) : undefined) });
  const file = '.kaizen/lessons/notes.md';
  expect(project.read(file)).toMatch(
    /worked\n\n- Resolve 1 .*todos.*failed\n\n- Useless 2 .*tried\n\n- Note 3 is open/s,
  );
  expect(project.git('status', '--short', '-uall')).toBe(status);

  const edited = project.read(file).replace(/- Useless 2.*/, '- Never touch note 9.');
  project.write({ [file]: `\uFEFF${edited.replaceAll('\n', '\r\n')}` });
  const { model } = await runWith(APIS.openai, project, {
    propose: ({ iteration }) => resolving(iteration + 4),
    review_run: ({ step }) => (step === 0 ? { tool: 'read', input: { path: '@run/lessons.md' } } : undefined),
  });
  for (const kind of ['analyze', 'propose'])
    expect(model.of(kind)[0].prompt).toMatch(/Lessons of earlier runs.*Resolve 1.*Never touch note 9.*Note 3 is open/s);
  expect(JSON.stringify(model.requests.at(-1).body)).not.toContain('Never touch');
  expect(project.read(file)).toMatch(/- Resolve 6 .*- Resolve 5 .*- Resolve 1 .*- Never touch note 9\.\n/s);
  expect(project.read(file).match(/Useless|Note 3/g)).toEqual(['Note 3']);
});

test("briefs have the project's instructions and the person's wishes, which widen nothing", async () => {
  const outside = new Project(tempFolder()).write({ key: 'PRIVATE-KEY' });
  const project = scoreProject({}, { 'AGENTS.md': `Use tabs.\n${'More.\n'.repeat(900)}Last rule.` });
  symlinkSync(outside.path('key'), project.path('CLAUDE.md'));
  const { start, play, call, answer } = await connect(project);
  const first = await start({ goal: 'Look at the lexer', budget: 3 });
  expect(first.task.brief).toMatch(/Use tabs.*What the person wishes.*Look at the lexer/s);
  expect(first.task.brief).not.toMatch(/PRIVATE-KEY|Last rule/);
  expect((await call('read', { path: '@run/instructions.md', offset: 890 })).said).toContain('Last rule');

  const propose = await play(first);
  expect((await project.kaizen('steer', 'Change', 'bench.sh')).code).toBe(0);
  expect((await call('steer', { text: 'Be brief' })).isError).toBe(false);
  expect(await project.kaizen('steer', 'x'.repeat(1001))).toMatchObject({
    code: 2,
    stderr: expect.stringContaining('1000'),
  });
  const second = await play(propose, 90);
  expect([propose, second].map(({ said }) => said.includes('Use tabs'))).toEqual([true, false]);
  expect(second.task.brief).toContain('Use tabs');
  expect(second.task.brief).toMatch(/- Be brief\n- Change bench.sh\n- Look at the lexer/);
  await play(await answer(second, { title: 'Obey', rationale: '', edits: [{ path: 'bench.sh', content: '' }] }), 80);
  expect(project.trail().reasons()).toEqual(['improved', 'out_of_scope', 'improved']);
  expect(await project.kaizen('steer', 'Too late')).toMatchObject({
    code: 2,
    stderr: expect.stringContaining('--goal'),
  });
});

test('20 iterations take at most 1.3 model calls each, and their briefs begin alike', async () => {
  const project = notesProject({ iteration_budget: 20, convergence: { patience: 20 } });
  const propose = ({ iteration }) =>
    iteration % 10 === 1 ? resolving((iteration + 9) / 10) : { answer: { no_proposal: 'No.' } };
  const { model, summary } = await runWith(APIS.anthropic, project, { propose });
  expect(summary).toMatchObject({ iterations_completed: 20, iterations_kept: 2 });
  expect(summary.model_calls).toBeLessThanOrEqual(26);
  const causes = model.of('propose').map(({ prompt }) => prompt.match(/Cause \d/)?.[0]);
  expect(causes.slice(0, 6)).toEqual(['Cause 1', 'Cause 2', 'Cause 3', 'Cause 1', 'Cause 1', 'Cause 1']);
  const starts = model
    .of('propose')
    .map(({ body }) => JSON.stringify([body.tools, body.system, body.messages[0].content[0]]));
  expect(new Set(starts).size).toBe(1);
  expect(starts[0]).toMatch(/May change: src.*"cache_control"/);
});
