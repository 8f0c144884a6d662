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

function timeOf(command: string, root: string): number {
  const started = performance.now();
  execFileSync('bash', ['-ec', command], { cwd: root, env: environmentIn(root), stdio: 'pipe' });
  return performance.now() - started;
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
      timeOf(argv.map(shellWord).join(' '), root);
      // Only VERIFY: copying the dependencies varies by more than the check takes.
      const at = (type: string) =>
        project
          .trail()
          .events()
          .find((event) => event.type === type).active_ms;
      return at('verified') - at('applied');
    };
    const [once, without, withCheck] = [timeOf(`${subject.tests}; ${command}`, root), run('any'), run('same')];
    const { behaviour } = project.trail().decision(1);
    if (behaviour?.verdict !== 'same') throw new Error(`${subject.name} was not checked: ${JSON.stringify(behaviour)}`);
    const what = `the check of a keep in ${subject.name}, ${behaviour.calls} calls`;
    rows.push(timeRow(what, 'guards, benchmark and 5 s', withCheck - without, once + ALLOWANCE_MS, 1));
  }
  return rows;
}
