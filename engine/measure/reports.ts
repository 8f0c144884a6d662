import { lstatSync, mkdtempSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { isAbsolute, join, relative } from 'node:path';
import { MeasurerFailure } from '../errors.js';
import type { CommandResult } from '../process/command.js';
import { failureOf } from '../process/command.js';
import { redact } from '../system/environment.js';
import { isInside, readText, remove, walk } from '../system/files.js';
import { lastLines } from '../system/text.js';
import { DEPENDENCY_FOLDER } from '../workspace/project.js';
import { isReserved } from '../workspace/scope.js';
import type { Subject } from '../workspace/workspace.js';

export interface ReportFile {
  /** Relative to the project, where it lies in it. */
  path: string;
  text: string;
}

export interface ToolRun {
  result: CommandResult;
  /** The files that this very run wrote. */
  reports: ReportFile[];
}

function stampOf(path: string): string | undefined {
  try {
    const entry = lstatSync(path, { bigint: true });
    return entry.isFile() ? `${entry.ino} ${entry.size} ${entry.ctimeNs}` : undefined;
  } catch {
    return undefined;
  }
}

/**
 * Runs a tool and collects the reports that it wrote: in the project, at a path that the command names, or in the empty
 * folder `$KAIZEN_REPORTS`. A file that it did not write is left over from earlier code, and is never read.
 */
export async function runTool(
  subject: Subject,
  command: string,
  isReport?: RegExp,
  env: Record<string, string> = {},
): Promise<ToolRun> {
  const { root } = subject;
  const folder = mkdtempSync(join(tmpdir(), 'kaizen-reports-'));
  const skip = (name: string) => isReserved(name) || DEPENDENCY_FOLDER.test(name);
  const named = command.split(/[\s"'=<>;:]+/).filter((word) => isAbsolute(word) && !isInside(root, word));
  const candidates = () =>
    [...new Set([...named, ...[root, folder].flatMap((top) => walk(top, skip).map((path) => join(top, path)))])]
      .filter((path) => isReport?.test(path))
      .sort();
  try {
    const earlier = new Map(candidates().map((path) => [path, stampOf(path)]));
    const result = await subject.execute(command, { ...env, KAIZEN_REPORTS: folder });
    const reports = candidates()
      .filter((path) => (stampOf(path) ?? earlier.get(path)) !== earlier.get(path))
      .map((path) => ({
        path: isInside(root, path) ? relative(root, path) : path.replace(folder, '$KAIZEN_REPORTS'),
        text: readText(path) ?? '',
      }));
    return { result, reports };
  } finally {
    remove(folder);
  }
}

/** A failure of the tool, with the end of what it printed. */
export const toolFailure = (message: string, { stdout, stderr, timedOut }: CommandResult): MeasurerFailure =>
  new MeasurerFailure(
    redact(message),
    redact([lastLines(stdout, 12), lastLines(stderr, 12)].filter(Boolean).join('\n')),
    timedOut,
  );

export function checkSucceeded(tool: string, result: CommandResult): void {
  const failure = failureOf(result, result.ms);
  if (failure) throw toolFailure(`${tool} ${failure.how}`, result);
}
