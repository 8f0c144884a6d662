import { isObject, type JsonObject, jsonSpans } from '../../engine/measure/output/json-scanner.js';
import { withoutCodes } from '../../engine/measure/output.js';
import { checkSucceeded, type ReportFile, runTool, toolFailure } from '../../engine/measure/reports.js';
import type { CommandResult } from '../../engine/process/command.js';
import { oneLine } from '../../engine/system/text.js';
import type { Subject } from '../../engine/workspace/workspace.js';
import { emptyScan, type Scan, type Scanned } from '../findings/finding.js';
import { type Sources, sourcesOf } from '../findings/sources.js';
import { readNpmAudit } from './npm-audit.js';
import { readSarif } from './sarif.js';

const SAW_NOTHING =
  /\b(?:Ran \d+ rules? on|Checked|Scanned|Scanning) 0 files\b|\bRan 0 rules\b|\b(?:Targets|Files) scanned: 0\b|\bNo files were (?:processed|scanned)\b|\bNothing to scan\b|\bNo Python files found\b/i;
const LOOKS_LIKE_REPORT = /"(runs|auditReportVersion)"\s*:/;

/** The shell's codes for a program that is missing, or was killed by a signal. */
const isCrash = (exitCode: number): boolean => exitCode >= 126 && exitCode < 160;

function scansOf(object: JsonObject, sources: Sources): Scan[] {
  const isSarif = 'runs' in object && /sarif|^[12]\.\d\.\d/.test(`${object.version} ${object.$schema}`);
  if (isSarif) return readSarif(object, sources);
  const isAudit = 'auditReportVersion' in object || (isObject(object.advisories) && isObject(object.metadata));
  if (isAudit) return [readNpmAudit(object, sources)];
  if (!isObject(object.error) || !('summary' in object.error)) return [];
  return [{ ...emptyScan(), errors: [`npm audit says: ${object.error.summary || object.message}`] }];
}

function read({ path, text }: ReportFile, sources: Sources): Scan[] {
  const spans = [...jsonSpans(text)];
  const scans = spans.flatMap(({ object }) => (object ? scansOf(object, sources) : []));
  const isCut = spans.some(({ object, start, end }) => !object && LOOKS_LIKE_REPORT.test(text.slice(start, end)));
  if (!isCut && (scans.length > 0 || !/\.sarif(\.json)?$/.test(path))) return scans;
  return [{ ...emptyScan(), errors: [`${path} is empty, cut off or not valid JSON`] }];
}

/** Offline, npm asks no registry, and reports that it found nothing. */
async function auditedOffline(subject: Subject, command: string, { stdout }: CommandResult): Promise<boolean> {
  if (!stdout.includes('"auditReportVersion"') || !/\bnpm\b/.test(command)) return false;
  const setting = await subject.execute(['npm', 'config', 'get', 'offline']);
  return setting.stdout.trim() === 'true' || / --offline(\s|$)/.test(command);
}

/** Runs the scanner. Most exit with an error when they find something, so it is the report that says whether it failed. */
export async function scan(subject: Subject, command: string): Promise<Scanned> {
  const { result, reports } = await runTool(subject, command, /\.(sarif|json)$/);
  if (result.timedOut || isCrash(result.exitCode)) checkSucceeded('the scanner', result);
  const fail = (why: string) =>
    toolFailure(why, { ...result, stdout: /^\s*[{"]/m.test(result.stdout) ? '' : result.stdout });
  if (result.truncated) throw fail('the scanner printed more than 16 MB; have it write its report to a .sarif file');
  const sources = sourcesOf(subject);
  const printed = { path: 'its output', text: withoutCodes(result.stdout) };
  const all = [printed, ...reports].flatMap((report) => read(report, sources));
  // A report may be both written and printed.
  const scans = [...new Map(all.map((each) => [JSON.stringify(each), each])).values()];
  const merged = <Key extends keyof Scan>(key: Key) =>
    scans.flatMap((each): Scan[Key][number][] => each[key]) as Scan[Key];
  const [findings, [error]] = [merged('findings'), merged('errors')];
  if (error) throw fail(`the scanner's report cannot be used: ${oneLine(error, 300)}`);
  if (scans.length === 0) {
    checkSucceeded('the scanner gave no report, and', result);
    throw fail(
      'the scanner gave no report: it must print SARIF or the JSON of npm audit, or write a .sarif or .json file',
    );
  }
  const idle = SAW_NOTHING.exec(withoutCodes(`${result.stderr}\n${findings.length > 0 ? '' : result.stdout}`));
  if (idle) throw fail(`the scanner scanned nothing ("${idle[0]}"), which is not a clean report`);
  if (findings.length === 0) checkSucceeded('the scanner reported no finding, but', result);
  if (findings.length === 0 && (await auditedOffline(subject, command, result))) {
    throw fail('npm is set to work offline, so its audit asked no registry; that is not a clean report');
  }
  return { findings, scanned: merged('scanned'), errors: [], warnings: merged('warnings'), exitCode: result.exitCode };
}
