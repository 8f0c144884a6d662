import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { KaizenError } from '../../engine/errors.js';
import { findGuards } from '../../engine/workspace/guards.js';
import { gitRootOf } from '../../engine/workspace/project.js';
import { lastCommand, packageScripts } from '../bundle.js';

const NAMES = ['coverage', 'test:coverage', 'test:cov', 'test-coverage', 'test-cov', 'cover', 'cov'];
const ASKS_FOR_REPORT =
  /lcov|cobertura|reporters?[= ]json(?!-)|-r[= ]json(?!-)|cov-report[= ]xml|coverage xml|-coverprofile/i;
const WRAPPER = /(?<=^|[\s/])(c8|nyc)(?= (?!report|check-coverage|merge))/;
const FOLDER = '"$KAIZEN_REPORTS/coverage"';

/** Runners that measure coverage themselves, and the flags that make them write a report. */
const RUNNERS: [RegExp, (command: string) => string][] = [
  [
    /\bvitest(\.mjs)?( |$)/,
    (command) =>
      `${/--coverage( |$|\.enabled)/.test(command) ? '' : '--coverage.enabled '}--coverage.reporter=lcovonly`,
  ],
  [/\bjest(\.js)?( |$)/, () => `--coverage --coverageReporters=lcovonly --coverageDirectory=${FOLDER}`],
  [
    /\bpytest( |$)/,
    (command) => `${/--cov\b(?!-)/.test(command) ? '' : '--cov=. '}--cov-branch --cov-report=xml:${FOLDER}.xml`,
  ],
  [/\bgo test( |$)/, () => `-coverprofile=${FOLDER}.out`],
];

/** The project's coverage script, or else its tests under a coverage tool that it has. */
export function findCoverage(project: string): string {
  const { scripts, run } = packageScripts(project);
  const top = gitRootOf(project) ?? project;
  const named = NAMES.find((name) => scripts[name] && !/\b(codecov|coveralls|open)\b/.test(scripts[name]));
  if (named) return run(named);
  const { test = '' } = scripts;
  if (WRAPPER.test(test) || ASKS_FOR_REPORT.test(test) || /\b(vitest|jest)\b/.test(test)) return run('test');
  const tool = ['c8', 'nyc'].find((name) =>
    [project, top].some((folder) => existsSync(join(folder, 'node_modules/.bin', name))),
  );
  if (test && tool) return `npx --no -- ${tool} ${run('test')}`;
  if (/^node --test\b[^&|;]*$/.test(test)) {
    return test.replace('--test', '--test --experimental-test-coverage --test-reporter=lcov');
  }
  const other = findGuards(project, top).find(({ command }) => /\bpytest\b|^go test/.test(command));
  if (other) return other.command;
  throw new KaizenError(
    'usage',
    'the project has no coverage script, and no test runner that kaizen can ask for coverage',
    "Name a command that runs the tests and writes lcov, Cobertura or Istanbul JSON, such as --measure 'npx c8 npm test'.",
  );
}

/** Most tools only print a table unless they are asked for a report, and a table does not say which lines ran. */
export function withCoverageReport(command: string, project: string): string {
  const { scripts, run, calledBy } = packageScripts(project);
  const name = calledBy(command);
  const text = (name && scripts[name]) || command;
  if (ASKS_FOR_REPORT.test(text)) return command;
  if (WRAPPER.test(text)) {
    const asking = text.replace(WRAPPER, '$1 --reporter=lcovonly');
    if (!name) return asking;
    // These take their flags before the command that they wrap, where a package manager cannot put them.
    const steps = [scripts[`pre${name}`] && run(`pre${name}`), asking].filter(Boolean).join(' && ');
    return `PATH="$PWD/node_modules/.bin:$PATH:$(git rev-parse --show-toplevel 2>/dev/null)/node_modules/.bin"; ${steps}`;
  }
  const last = lastCommand(text);
  const flags = RUNNERS.find(([runner]) => runner.test(last))?.[1](last);
  if (!flags) return command;
  return name ? run(name, flags) : `${command} ${flags}`;
}
