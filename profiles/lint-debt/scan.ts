import { delimiter } from 'node:path';
import { withoutCodes } from '../../engine/measure/output.js';
import { checkSucceeded, runTool, toolFailure } from '../../engine/measure/reports.js';
import { oneLine, shellWord } from '../../engine/system/text.js';
import type { Subject } from '../../engine/workspace/workspace.js';
import { type Finding, type Scan, squeezed } from '../findings/finding.js';
import { sourcesOf } from '../findings/sources.js';
import { type Call, programFolders } from './commands.js';
import type { Reported } from './tools/tool.js';

export interface LintFinding extends Finding, Pick<Reported, 'mayFix' | 'edits'> {
  file: string;
  call: Call;
}

export interface LintScan extends Scan {
  findings: LintFinding[];
}

/** The project's own programs come first, as they do in its scripts. */
export const withPrograms = ({ root }: Subject, command: string): string =>
  `export PATH=${shellWord(programFolders(root).join(delimiter))}:"$PATH"; ${command}`;

/** These tools exit with an error when they find something, so it is the report that says whether one failed. */
async function reportOf(subject: Subject, { tool, command }: Call) {
  // ESLint's report holds the source of each file, and can be longer than the output that kaizen keeps.
  const line = `exec >"$KAIZEN_REPORTS/kaizen-lint.out"; ${withPrograms(subject, tool.reporting(command))}`;
  const { result, reports } = await runTool(subject, line, /\/kaizen-lint\.out$/);
  const output = withoutCodes(reports[0]?.text ?? '');
  const shown = { ...result, stdout: output.replace(/^([[{].*|\/\S+)$/gm, '') };
  const report = tool.read(output);
  const name = `\`${oneLine(command, 80)}\``;
  if (result.timedOut || result.exitCode > 100) checkSucceeded(name, shown);
  if (report.findings.length === 0) checkSucceeded(name, shown);
  if (report.error) throw toolFailure(`${name} gave no whole count: ${oneLine(report.error, 300)}`, shown);
  return report;
}

/** What the tools find in the project's own files. What two calls of one tool both report counts once. */
export async function scan(subject: Subject, calls: readonly Call[]): Promise<LintScan> {
  const { find, linesOf } = sourcesOf(subject);
  const all: LintScan = { findings: [], scanned: [], errors: [], warnings: [] };
  const firstCalls = new Map<string, Call>();
  const unparsed = new Map<string, string>();
  for (const call of calls) {
    const { findings, scanned = [] } = await reportOf(subject, call);
    const files = find([...findings.map(({ path }) => path), ...scanned]);
    all.scanned = [
      ...all.scanned,
      ...scanned.flatMap((path) => files.get(path) ?? []).filter((file) => call.tool.sources.test(file)),
    ];
    for (const { path, isSyntax, ...finding } of findings) {
      const file = files.get(path);
      const id = [call.tool.name, file, finding.line, finding.rule].join('\n');
      if (!file || (firstCalls.get(id) ?? call) !== call) continue;
      firstCalls.set(id, call);
      all.findings.push({
        ...finding,
        file,
        call,
        code: squeezed(linesOf(file)[finding.line - 1] ?? ''),
        suppressed: false,
      });
      if (isSyntax)
        unparsed.set(
          file,
          `${file}:${finding.line} may not parse, which would hide other findings: ${finding.message}`,
        );
    }
  }
  return { ...all, warnings: [...unparsed.values()] };
}

/** The findings that share a key, the largest group first. */
export function groupsOf(findings: readonly LintFinding[], keyOf: (finding: LintFinding) => string) {
  const groups = new Map<string, [LintFinding, ...LintFinding[]]>();
  for (const finding of findings) {
    const group = groups.get(keyOf(finding));
    if (group) group.push(finding);
    else groups.set(keyOf(finding), [finding]);
  }
  return [...groups.values()].sort((a, b) => b.length - a.length);
}
