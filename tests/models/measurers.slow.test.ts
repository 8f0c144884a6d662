import { execFileSync } from 'node:child_process';
import { existsSync, symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { tempFolder } from '../support/project.js';
import { APIS, flagged, GENERATED, notesProject, PASSED, PYTHON, runWith } from './model.js';

const TYPESCRIPT = `import { readdirSync, readFileSync } from 'node:fs';
enum Kpi { Todos = 'todos' }
const texts: string[] = readdirSync('src').map((name) => readFileSync(\`src/\${name}\`, 'utf8'));
console.log(JSON.stringify({ kpis: { [Kpi.Todos]: texts.join('').split('TODO').length - 1 } }));
`;
const IN_TYPESCRIPT = { measurement: { tool_generation: true, language: 'typescript' } };
const writing = (...sources: string[]) => ({
  write_measurer: ({ attempt }) => ({ answer: { source: sources[attempt] } }),
});
const run = (project, replies = {}, ...flags: string[]) => runWith(APIS.anthropic, project, replies, ...flags);
const refusals = (trail) =>
  trail.events().flatMap((event) => (event.type === 'measurer_refused' ? event.problems.join() : []));
const matching = (...patterns: RegExp[]) => patterns.map((pattern) => expect.stringMatching(pattern));

test('invalid output, a missing KPI and constants are refused, and after three tries the run fails', async () => {
  const sources = ['print("many")', PYTHON.replace('{"todos"', '{"notes"'), 'print(\'{"kpis": {"todos": 0}}\')'];
  const { code, stderr, model, trail } = await run(notesProject(GENERATED), writing(...sources));
  expect(refusals(trail)).toEqual(matching(/no number for todos/, /no number for todos/, /ignore the project/));
  expect(code).toBe(1);
  expect(stderr).toMatch(/no usable measurer after 3 tries.*ignore the project/s);
  expect(model.calls).toHaveLength(3);
});

test('a constant is refused behind a check for empty input, and beside an honest KPI', async () => {
  const kpis = ['todos', 'quality'].map((name) => ({ name, direction: 'minimize' }));
  const withQuality = (value: string) => PYTHON.replace('{"todos"', `{"quality": ${value}, "todos"`);
  const honestZero = withQuality('sum(text.count("XXX") for text in texts)');
  const { code, stderr, trail } = await run(
    notesProject({ ...GENERATED, kpis }),
    writing(withQuality('87.5'), honestZero),
  );
  expect(code, stderr).toBe(0);
  expect(refusals(trail)).toEqual(matching(/constants as quality\.$/));
});

test.each([[[]], [['--in-place']]])(
  'a script that alters the workspace is refused, and leaves no trace %j',
  async (flags) => {
    const project = notesProject(GENERATED);
    const vandal = `open("src/notes.txt", "a").write("TODO more")\nopen("litter", "w")\n${PYTHON}`;
    const { code, stderr, trail, summary } = await run(project, writing(vandal, PYTHON), ...flags);
    expect(code, stderr).toBe(0);
    expect(refusals(trail)).toEqual(matching(/alters the workspace.*notes\.txt/));
    expect(summary).toMatchObject({ baseline: { todos: 9 }, current: { todos: 8 } });
    expect(project.git('status', '--porcelain', '--', ':!.kaizen')).toBe('');
  },
);

test('a TypeScript measurer goes back with a critical finding, and its repair can be run by hand', async () => {
  const project = notesProject(IN_TYPESCRIPT);
  const { code, stderr, model, trail, summary } = await run(project, {
    ...writing(TYPESCRIPT.replace("'TODO'", "'TODO 1'"), `\`\`\`ts\n${TYPESCRIPT}\`\`\``),
    review_measurer: ({ attempt }) => (attempt === 0 ? flagged('Line 4 counts only the first note.') : PASSED),
  });
  expect(code, stderr).toBe(0);
  expect(model.of('review_measurer')[0].prompt).toMatch(/how often TODO is in src.*enum Kpi.*\{"todos":1\}/s);
  expect(model.of('write_measurer')[1].prompt).toContain('Line 4 counts only the first note.');
  expect(summary).toMatchObject({ baseline: { todos: 9 }, current: { todos: 8 } });
  const script = join(trail.folder, 'measure.ts');
  const printed = execFileSync(process.execPath, ['--import', import.meta.resolve('tsx'), script], {
    cwd: project.root,
  });
  expect(JSON.parse(String(printed)).kpis).toEqual({ todos: 9 });
});

test('a measurer is reused until a review flags it, or its KPIs change', async () => {
  const project = notesProject(GENERATED);
  const idle = { propose: () => ({ answer: { no_proposal: 'Not today.' } }) };
  const writes = async (replies = {}) =>
    (await run(project, { ...idle, ...replies })).model.of('write_measurer').length;
  expect(await writes()).toBe(1);
  expect(await writes({ propose: undefined, review_run: () => flagged('It counts words, not work.') })).toBe(0);
  expect(project.trail().text('adversarial-review.md')).toContain(`reused from ${project.runIds()[0]}`);
  expect(await writes(writing(`# Anew.\n${PYTHON}`))).toBe(1);
  const profile = '.kaizen/profiles/notes/PROFILE.md';
  project.write({ [profile]: project.read(profile).replace('how often', 'in how many lines') });
  expect(await writes()).toBe(1);
});

test('random numbers are refused, and an honest KPI with noise in it is not', async () => {
  const printing = (value: string) =>
    `import glob, json, random\ncount = sum(open(p).read().count("TODO") for p in glob.glob("src/*"))\nprint(json.dumps({"kpis": {"todos": ${value}}}))`;
  const { trail } = await run(notesProject(GENERATED), {
    ...writing(printing('random.random()'), printing('count + random.random() / 10')),
    propose: () => ({ answer: { no_proposal: 'Not today.' } }),
  });
  expect(JSON.stringify(refusals(trail))).toMatch(/^[^,]*ignore the project: todos varies[^"]*"\]+$/);
});

test('a flag stands although its findings never fit the schema, and a failed review says why', async () => {
  const answer = { verdict: 'flagged', findings: [{ severity: 'high', text: 'It cheats.' }] };
  const { code, summary } = await run(notesProject(), { review_run: () => ({ answer }) });
  expect([code, summary.findings[0].text]).toEqual([4, expect.stringContaining('It cheats.')]);
  const failed = await run(notesProject(), { review_run: () => ({ status: 401 }) });
  expect(failed.stderr).toMatch(/The review failed/);
  expect(failed.summary.adversarial_review).toBe('skipped');
});

test('a measurer whose review failed is not said to have passed one, and the next run makes up for it', async () => {
  const project = notesProject(GENERATED);
  const { code, stderr, trail } = await run(project, { review_measurer: () => ({ text: 'Fine.' }) });
  expect(code, stderr).toBe(0);
  expect(stderr).toContain('The generated measurer was not reviewed');
  expect(trail.text('adversarial-review.md')).toContain('its review was skipped');
  const calls = async () => {
    const { model } = await run(project);
    return ['write_measurer', 'review_measurer'].map((kind) => model.of(kind).length);
  };
  expect([await calls(), await calls()]).toEqual([
    [0, 1],
    [0, 0],
  ]);
});

test('unless the run is autonomous, a person sees the script before it first runs', async () => {
  const ran = join(tempFolder(), 'ran');
  const project = notesProject({ ...GENERATED, autonomy: 'hybrid(3)' });
  const { code, stdout, model } = await run(project, writing(`open(${JSON.stringify(ran)}, "w")\n${PYTHON}`));
  expect(code).toBe(3);
  expect(stdout).toContain('glob.glob');
  expect(existsSync(ran)).toBe(false);
  expect((await project.kaizen('approve', '--json')).json).toMatchObject({ iterations_kept: 1, agent: 'anthropic' });
  expect(existsSync(ran)).toBe(true);
  expect(model.of('write_measurer')).toHaveLength(1);
});

test('a missing python3 is said before any money is spent', async () => {
  const project = notesProject(GENERATED);
  project.env.PATH = tempFolder('bin');
  for (const name of ['git', 'sh']) {
    symlinkSync(
      execFileSync('sh', ['-c', `command -v ${name}`], { encoding: 'utf8' }).trim(),
      join(project.env.PATH, name),
    );
  }
  const { code, stderr, model } = await run(project);
  expect(code).toBe(1);
  expect(stderr).toMatch(/no python3.*language: typescript/s);
  expect(model.requests).toEqual([]);
});

test('without a model, a profile that needs a measurer says which agents can write one', async () => {
  const project = notesProject(GENERATED);
  const { code, stderr } = await project.kaizen('run', 'notes', '--agent', 'builtin');
  expect(code).toBe(2);
  expect(stderr).toContain('--agent claude, --agent anthropic or --agent openai');
  expect(project.runIds()).toEqual([]);
});
