import { makeProject } from '../support/project.js';

/** `slow` begins on line 5, does nine tenths of the work, and does it on lines 7 and 8. */
export const work = (type = '') => `function quick(n${type}) {
  let sum = 0; for (let i = 0; i < n; i++) sum += Math.sin(i); return sum;
}

function slow(n${type}) {
  let sum = 0;
  for (let i = 0; i < 9 * n; i++)
    sum += Math.sin(i);
  return sum;
}

export const run = (n${type}) => quick(n) + slow(n);
`;

export const bench = (path: string, end = '') =>
  `import { run } from '${path}';\nrun(1e6);\nconsole.log('time_ms=5');\n${end}`;

export const PYTHON_WORK = `import json

def quick(n):
    return sum([i * i for i in range(n)])

def slow(n):
    data = list(range(n))
    for _ in range(30):
        json.dumps(data)

def run():
    quick(100000)
    slow(100000)
`;

/** A project with the profile `speed`, whose scope is `src`. */
export function speedProject(files: Record<string, string>, measurement: object, settings = {}) {
  return makeProject({ 'package.json': '{"type": "module"}', ...files }).profile({
    name: 'speed',
    autonomy: 'autonomous',
    measurement,
    kpis: [{ name: 'time_ms', direction: 'minimize' }],
    mutation_targets: { defaults: ['src'] },
    ...settings,
  });
}

export async function measured(files: Record<string, string>, command: string, more = {}) {
  const project = speedProject(files, { command, ...more });
  const { json, code, stderr } = await project.kaizen('measure', 'speed', '--json');
  if (code !== 0) throw new Error(stderr + JSON.stringify(json));
  return { ...json, project };
}
