// What the check adds to a run of one iteration: the same run with `--behaviour same` and with `any`.
import { execFileSync } from 'node:child_process';
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { shellWord } from '../../engine/system/text.js';
import { environmentIn } from '../../tests/behaviour/replaying.js';
import { kaizenMain, Project, tempFolder } from '../../tests/support/project.js';
import { type Row, timeRow } from '../row.js';
import { rewritesOf } from './rewrites.js';
import { open, SUBJECTS } from './subjects.js';

const ALLOWANCE_MS = 5000;

/** Each does real work. The KPI is the file's size, so that both runs take the same number of samples. */
const BENCHMARKS = {
  minimist: [
    'node bench.js',
    `const parse = require('./index.js');\nfor (let i = 0; i < 2e5; i++) parse(['-n', String(i), '--name=x' + i, 'rest']);\n`,
  ],
  inflection: [
    'python3 bench.py',
    `import inflection\nfor i in range(10000):\n    inflection.singularize('word%ds' % i)\n`,
  ],
};

/** By the clock, and the CPU time of all its processes. */
function timesOf(command: string, root: string) {
  const started = performance.now();
  const output = execFileSync('bash', ['-ec', `(${command}) >&2; times`], {
    cwd: root,
    env: environmentIn(root),
    stdio: 'pipe',
  });
  const [, , user, system] = [...String(output).matchAll(/(\d+)m([\d.]+)s/g)].map(
    ([, m, s]) => 60_000 * +m + 1000 * +s,
  );
  return { clock: performance.now() - started, CPU: user + system };
}

export async function costOfKeep(): Promise<Row[]> {
  const rows: Row[] = [];
  for (const subject of SUBJECTS.filter(({ name }) => name in BENCHMARKS)) {
    const { root, texts } = open(subject);
    const [command, source] = BENCHMARKS[subject.name];
    const project = new Project(root).write({ [command.split(' ')[1]]: source, '.gitignore': 'node_modules\n' });
    project.git('init', '-q');
    project.commit();
    const rewrites = await rewritesOf(subject.name, texts);
    const [{ file, text }] = rewrites.filter(
      (it) => it.by === 'model' && it.text.length < (texts.get(it.file)?.length ?? 0),
    );
    const changed = join(tempFolder(), 'changed');
    writeFileSync(changed, text);
    const run = (behaviour: string) => {
      const flags = ['--measure', `${command}; echo size=$(wc -c < ${file})`, '--minimize', 'size', '--scope', file];
      const rest = ['--guard', subject.tests, '--budget', '1', '--autonomy', 'autonomous', '--behaviour', behaviour];
      const argv = [process.execPath, kaizenMain, 'run', ...flags, ...rest, '--agent-command', `cp ${changed} ${file}`];
      const { CPU } = timesOf(argv.map(shellWord).join(' '), root);
      // Only VERIFY: by the clock, copying the dependencies varies by more than the check takes.
      const at = (type: string) =>
        project
          .trail()
          .events()
          .find((event) => event.type === type).active_ms;
      return { CPU, clock: at('verified') - at('applied') };
    };
    const [once, without, withCheck] = [timesOf(`${subject.tests}; ${command}`, root), run('any'), run('same')];
    const { behaviour } = project.trail().decision(1);
    if (behaviour?.verdict !== 'same') throw new Error(`${subject.name} was not checked: ${JSON.stringify(behaviour)}`);
    for (const kind of ['clock', 'CPU'] as const) {
      const what = `the check of a keep in ${subject.name}, ${behaviour.calls} calls, ${kind} time`;
      rows.push(
        timeRow(what, 'guards, benchmark and 5 s', withCheck[kind] - without[kind], once[kind] + ALLOWANCE_MS, 1),
      );
    }
  }
  return rows;
}
