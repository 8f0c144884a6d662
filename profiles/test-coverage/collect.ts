import { MeasurerFailure, messageOf } from '../../engine/errors.js';
import { withoutCodes } from '../../engine/measure/output.js';
import { fileFinder } from '../../engine/measure/report-paths.js';
import { checkSucceeded, type ReportFile, runTool, toolFailure } from '../../engine/measure/reports.js';
import type { CommandResult } from '../../engine/process/command.js';
import { oneLine } from '../../engine/system/text.js';
import type { Subject } from '../../engine/workspace/workspace.js';
import { type Coverage, FileCoverage, type Format } from './coverage.js';
import { cobertura } from './formats/cobertura.js';
import { goProfile } from './formats/go.js';
import { istanbul } from './formats/istanbul.js';
import { lcov } from './formats/lcov.js';
import { missingProvider } from './missing.js';

/** A tool that writes several formats says the same in each; the first that has a file counts. */
const FORMATS = [lcov, istanbul, cobertura, goProfile];
/** Without the raw data of c8 and nyc, which their reports sum up. */
const REPORT = /^(?!.*(\/\.nyc_output\/|\/\.?tmp\/coverage-[\d-]+\.json$)).*\.(info|lcov|dat|xml|json|out|cov|txt)$/;

/**
 * With `CI`, test runners do not watch files, and a missing snapshot fails instead of being written. Python's bytecode
 * is off, because Python would miss an edit of the same size within the same second and run its cached code.
 */
export const TEST_ENVIRONMENT = { CI: 'true', PYTHONDONTWRITEBYTECODE: '1' };

export interface Collected {
  coverage: Coverage;
  /** The paths in the reports that fit no file of the project, or several. */
  unknown: string[];
}

function readAll(format: Format, reports: ReportFile[], subject: Subject, result: CommandResult): Collected {
  const find = fileFinder(subject);
  const [coverage, unknown]: [Coverage, string[]] = [new Map(), []];
  for (const { path, text } of reports) {
    const named: Coverage = new Map();
    let sources: readonly string[] = [];
    const records = (written: string, bases: readonly string[] = []) => {
      const record = named.get(written) ?? new FileCoverage();
      named.set(written, record);
      sources = bases;
      return record;
    };
    try {
      format.read(text, records);
    } catch (error) {
      const why = `${path} cannot be read as ${format.name}: ${oneLine(messageOf(error), 200)}`;
      throw toolFailure(why, { ...result, stdout: '' });
    }
    const files = find(named.keys(), { sources, report: path });
    for (const [written, record] of named) {
      const file = files.get(written);
      if (file) coverage.set(file, coverage.get(file)?.add(record) ?? record);
      else unknown.push(written);
    }
  }
  return { coverage, unknown };
}

/** Runs the tests, and reads the coverage that they reported of the files that count. */
export async function collect(
  subject: Subject,
  command: string,
  counts: (path: string) => boolean,
): Promise<Collected> {
  const { result, reports } = await runTool(subject, command, REPORT, TEST_ENVIRONMENT);
  const missing = missingProvider(subject.root, result);
  if (missing) throw new MeasurerFailure(missing);
  checkSucceeded('the coverage command', result);
  const texts = [...reports, { path: 'the output', text: result.truncated ? '' : result.stdout }].map((report) => ({
    ...report,
    text: withoutCodes(report.text),
  }));
  const read = FORMATS.flatMap((format) => {
    const own = texts.filter(({ text }) => format.recognises(text));
    return own.length > 0 ? readAll(format, own, subject, result) : [];
  });
  if (read.length === 0) {
    throw toolFailure(
      'the coverage command wrote no report. Have it write or print lcov, Cobertura XML or Istanbul JSON (coverage-final.json): a summary does not say which lines ran, and a file from an earlier run is not read',
      result,
    );
  }
  const all = new Map(read.toReversed().flatMap(({ coverage }) => [...coverage]));
  const coverage = new Map([...all].filter(([path, { lines }]) => counts(path) && lines.size > 0));
  const unknown = [...new Set(read.flatMap((each) => each.unknown))];
  if (coverage.size > 0) return { coverage, unknown };
  const named = [...all.keys(), ...unknown].slice(0, 3).map((path) => oneLine(path, 120));
  throw toolFailure(
    `the coverage report has no line of source that is in the project and the scope${named.length > 0 ? `; it names ${named.join(', ')}` : ''}`,
    { ...result, stdout: '' },
  );
}
