// The pull request of a schedule with --pr.
import { explain } from '../../engine/errors.js';
import { Run, readSummary, type Summary } from '../../engine/index.js';
import { redact } from '../../engine/system/environment.js';
import { oneLine } from '../../engine/system/text.js';
import { describeRequest, type Requested, requestRun } from '../../wiring/requests/index.js';
import type { Destination } from '../../wiring/requests/options.js';
import { readRequest } from '../../wiring/requests/record.js';
import { measurers } from '../../wiring/toolkit.js';

interface RequestReport {
  request?: Requested;
  error?: NonNullable<Summary['error']>;
  notes: string[];
}

/** Adds what an ended run kept, except what the review flagged. */
export async function addToRequest({ status, kept, trail }: Summary, destination: Destination): Promise<RequestReport> {
  const pick = kept.flatMap(({ iteration, flagged }) => (flagged ? [] : iteration));
  if (status === 'paused' || pick.length === 0) return { notes: [] };
  const run = new Run(trail, measurers);
  try {
    const request = await requestRun(run, { ...destination, pick: pick.length < kept.length ? pick : undefined });
    return { request, notes: [describeRequest(request, run)] };
  } catch (thrown) {
    const { code, message, fix } = explain(thrown);
    const error = { code, message: redact(message), fix };
    return { error, notes: [`${run.id} is in no pull request: ${oneLine(error.message, 400)}`, ...(fix ? [fix] : [])] };
  }
}

/** The last run is not in the request if its push failed, or if it ended later, on a person's answer. Gives notes. */
export async function catchUp(folder: string, destination: Destination): Promise<string[]> {
  const summary = readSummary(folder);
  const isLeft = summary && !summary.merged_at && !summary.discarded_at && !readRequest(folder).url;
  return isLeft ? (await addToRequest(summary, destination)).notes : [];
}
