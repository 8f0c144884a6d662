// A scripted model that plays all four roles, and a project for it to improve. No reply here comes from a real model.
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { walk } from '../../engine/system/files.js';
import { makeProject } from '../support/project.js';
import { scriptedApi } from '../support/scripted-api.js';

export const KEY = 'scripted-key-0123456789';

const KINDS = {
  write_measurer: /(Write|Repair) the measurer for the profile/,
  review_measurer: /Review a generated measurer/,
  review_run: /Review the finished run/,
  review_change: /Review the change of iteration/,
  analyze: /Iteration \d+ of [\w-]+: find out/,
  propose: /Iteration \d+ of .*: propose one small change/,
};

export const PYTHON = `import glob, json, sys
texts = [open(path).read() for path in sorted(glob.glob("src/*.txt"))]
if not texts:
    sys.exit(json.dumps({"error": "nothing to measure"}))
spots = [{"file": "src/notes.txt", "line": 2, "kpi": "todos", "value": 1, "note": "the oldest of them"}]
print(json.dumps({"kpis": {"todos": sum(text.count("TODO") for text in texts)}, "metadata": {"details": {"hot_spots": spots}}}))
`;

export const PASSED = { answer: { verdict: 'passed', findings: [] } };
export const flagged = (text: string) => ({
  answer: { verdict: 'flagged', findings: [{ severity: 'critical', text }] },
});

/** Resolves the TODOs with these numbers. */
export const resolving = (...numbers: number[]) => ({
  answer: {
    title: `Resolve ${numbers.join(' and ')}`,
    rationale: 'PRIVATE-REASONING',
    edits: numbers.map((number) => ({ path: 'src/notes.txt', old: `TODO ${number}\n`, new: `done ${number}\n` })),
  },
});

const hypothesis = (number: number) => ({
  observation: `Note ${number} is open.`,
  hypothesis: `Cause ${number}.`,
  prediction: 'One less.',
  confidence: 'high',
});

const USUAL = {
  write_measurer: () => ({ answer: { source: PYTHON } }),
  review_measurer: () => PASSED,
  review_run: () => PASSED,
  review_change: () => PASSED,
  analyze: () => ({ answer: { analysis: 'PRIVATE-ANALYSIS', hypotheses: [1, 2, 3].map(hypothesis) } }),
  propose: ({ iteration }) => resolving(iteration),
};

/**
 * `replies` overrides what a kind of task is told. Each gets the request, with the `iteration` and `attempt`: how many
 * calls of that kind came before this one. `calls` has the first request of each call.
 */
export async function scriptedModel(replies = {}) {
  const calls = [];
  const api = await scriptedApi((request) => {
    const kind = Object.keys(KINDS).find((name) => KINDS[name].test(request.prompt));
    const iteration = Number(/Iteration (\d+) of/.exec(request.prompt)?.[1]);
    if (request.step === 0) calls.push({ ...request, kind });
    const asked = { ...request, iteration, attempt: of(kind).length - 1 };
    return replies[kind]?.(asked) ?? USUAL[kind](asked);
  });
  const of = (kind: string) => calls.filter((call) => call.kind === kind);
  return { ...api, calls, of };
}

export const GENERATED = { measurement: { tool_generation: true, language: 'python' } };

/** The KPI `todos` counts the nine TODOs in src/notes.txt. */
export function notesProject(settings = {}, guidance = '') {
  const notes = Array.from({ length: 9 }, (_, index) => `TODO ${index + 1}\n`).join('');
  return makeProject({
    'src/notes.txt': `Notes\n${notes}`,
    'count.sh': 'echo "todos=$(grep -c TODO src/notes.txt)"\n',
  }).profile(
    {
      name: 'notes',
      description: 'Finish the open notes',
      autonomy: 'autonomous',
      iteration_budget: 1,
      measurement: { command: 'sh count.sh' },
      kpis: [{ name: 'todos', direction: 'minimize', formula: 'how often TODO is in src' }],
      mutation_targets: { defaults: ['src'] },
      ...settings,
    },
    guidance,
  );
}

/** Each gives the flags that make a project's runs use the scripted model at `url`. */
export const APIS = {
  anthropic(project, url: string) {
    project.env.ANTHROPIC_API_KEY = KEY;
    return ['--agent', 'anthropic', '--base-url', url];
  },
  openai(project, url: string) {
    project.env.OPENAI_API_KEY = KEY;
    return [
      '--agent',
      'openai',
      '--base-url',
      `${url}/v1`,
      '--model',
      'gpt-6.1-sol',
      '--model',
      'reviewer=gpt-6-astra',
    ];
  },
};

export async function runWith(connect, project, replies = {}, ...flags: string[]) {
  const model = await scriptedModel(replies);
  const run = await project.kaizen('run', 'notes', ...connect(project, model.url), ...flags);
  const trail = project.runIds().length > 0 ? project.trail() : undefined;
  return { ...run, model, trail, summary: trail?.json('summary.json') };
}

export const wholeTrail = ({ folder }) =>
  walk(folder, () => false)
    .map((path) => readFileSync(join(folder, path), 'utf8'))
    .join('\n');
