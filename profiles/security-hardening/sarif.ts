import { existsSync } from 'node:fs';
import { z } from 'zod';
import { emptyScan, type Finding, type Scan, severityOf, squeezed } from '../findings/finding.js';
import type { Sources } from '../findings/sources.js';

const list = <Item extends z.ZodType>(item: Item) => z.array(item).nullish();
const text = z.string().nullish();
const index = z.number().nullish();
const message = z.object({ text }).nullish();
const properties = z.record(z.string(), z.unknown()).nullish();
const artifactLocation = z.object({ uri: text, uriBaseId: text, index }).nullish();
const region = z.object({ startLine: index, endLine: index }).nullish();
const location = z.object({ physicalLocation: z.object({ artifactLocation, region }).nullish() });
const locations = list(location);
const notifications = list(z.object({ level: text, message }));
const component = z.object({
  name: text,
  rules: list(
    z.object({
      id: text,
      shortDescription: message,
      defaultConfiguration: z.object({ level: text }).nullish(),
      properties,
    }),
  ),
});
const resultSchema = z.object({
  ruleId: text,
  ruleIndex: index,
  rule: z.object({ id: text, index }).nullish(),
  kind: text,
  level: text.refine((level) => !level || severityOf(level), 'it must be error, warning, note or none'),
  baselineState: text,
  message,
  locations,
  relatedLocations: locations,
  codeFlows: list(
    z.object({ threadFlows: list(z.object({ locations: list(z.object({ location: location.nullish() })) })) }),
  ),
  suppressions: list(z.object({ status: text })),
  properties,
});
const runSchema = z.object({
  tool: z.object({ driver: component, extensions: list(component) }),
  invocations: list(
    z.object({
      executionSuccessful: z.boolean().nullish(),
      toolExecutionNotifications: notifications,
      toolConfigurationNotifications: notifications,
    }),
  ),
  originalUriBaseIds: z.record(z.string(), artifactLocation).nullish(),
  artifacts: list(z.object({ location: artifactLocation })),
  results: list(resultSchema),
});
type Run = z.infer<typeof runSchema>;
type Result = z.infer<typeof resultSchema>;

/** Linters report their own failures as results. */
const FAILED = /^(fs\/|internalError|configuration$|io-error$|E902$)/;
const UNPARSED = /^(parse|invalid-syntax|syntax-error|E999)$/;

/** Some scanners flag a whole function or file. Its first lines are enough to identify it. */
const MOST_LINES = 3;

function decoded(uri: string): string {
  try {
    return uri.startsWith('file:') ? uri : decodeURIComponent(uri);
  } catch {
    return uri;
  }
}

type Place = z.infer<typeof artifactLocation>;
type FileAt = (place: Place) => string | undefined;

function placesIn({ locations, relatedLocations, codeFlows }: Result): Place[] {
  const steps = (codeFlows ?? []).flatMap((flow) => flow.threadFlows ?? []).flatMap((thread) => thread.locations ?? []);
  return [...(locations ?? []), ...(relatedLocations ?? []), ...steps.map((step) => step.location)].map(
    (each) => each?.physicalLocation?.artifactLocation,
  );
}

function locator(run: Run, places: readonly Place[], { find }: Sources): FileAt {
  const parts = (place: Place) => {
    const { uri, uriBaseId } = (place?.uri ? place : run.artifacts?.[place?.index ?? -1]?.location) ?? {};
    const base = uri?.startsWith('file:') ? '' : (run.originalUriBaseIds?.[uriBaseId ?? '']?.uri ?? '');
    return { base, whole: decoded(base + (uri ?? '')), own: decoded(uri ?? '') };
  };
  // A base on another machine, such as a container's mount, is most likely the project itself.
  const isElsewhere = (base: string) => URL.canParse(base) && !existsSync(new URL(base));
  const all = places.map(parts);
  const wholes = find(all.map(({ whole }) => whole));
  const owns = find(all.flatMap(({ base, own }) => (isElsewhere(base) ? own : [])));
  return (place) => wholes.get(parts(place).whole) ?? owns.get(parts(place).own);
}

function ruleOf({ tool }: Run, result: Result) {
  const id = result.ruleId ?? result.rule?.id;
  const rules = [tool.driver, ...(tool.extensions ?? [])].flatMap((each) => each.rules ?? []);
  return rules.find((rule) => rule.id === id) ?? tool.driver.rules?.[result.ruleIndex ?? result.rule?.index ?? -1];
}

function findingOf(run: Run, result: Result, fileAt: FileAt, sources: Sources): Finding {
  const rule = ruleOf(run, result);
  const grades = [
    ...[result.properties, rule?.properties].map((bag) => bag?.['security-severity']),
    result.properties?.issue_severity,
    result.level,
    rule?.defaultConfiguration?.level,
  ];
  const place = result.locations?.[0]?.physicalLocation;
  const file = fileAt(place?.artifactLocation);
  const line = Math.max(1, place?.region?.startLine ?? 1);
  const end = Math.min(Math.max(line, place?.region?.endLine ?? line), line + MOST_LINES - 1);
  return {
    rule: result.ruleId ?? result.rule?.id ?? rule?.id ?? run.tool.driver.name ?? 'unnamed rule',
    // A result without a level is a warning, by the standard.
    severity: grades.map(severityOf).find(Boolean) ?? 'medium',
    message: result.message?.text ?? rule?.shortDescription?.text ?? '',
    file,
    line,
    code:
      file && place?.region
        ? squeezed(
            sources
              .linesOf(file)
              .slice(line - 1, end)
              .join(''),
          )
        : '',
    suppressed: Boolean(result.suppressions?.some(({ status }) => (status ?? 'accepted') === 'accepted')),
  };
}

function readRun(run: Run, sources: Sources): Scan {
  const name = run.tool.driver.name ?? 'the scanner';
  const notes = (run.invocations ?? []).flatMap((invocation) => [
    ...(invocation.toolExecutionNotifications ?? []),
    ...(invocation.toolConfigurationNotifications ?? []),
  ]);
  const said = (wanted: string) =>
    notes
      .filter(({ level }) => (level ?? 'warning') === wanted)
      .map((note) => `${name} says: ${note.message?.text ?? wanted}`);
  const errors = said('error');
  if (run.invocations?.some((each) => each.executionSuccessful === false)) errors.push(`${name} did not finish`);
  if (!run.results) errors.push(`${name} gives no list of results, so it did not scan`);
  const open = (run.results ?? []).filter(
    ({ kind, baselineState }) => !/^(pass|notApplicable|informational)$/.test(kind ?? '') && baselineState !== 'absent',
  );
  const listed = (run.artifacts ?? []).map((artifact) => artifact.location);
  const cited = (run.results ?? []).flatMap(placesIn);
  const fileAt = locator(run, [...listed, ...cited], sources);
  const all = open.map((result) => findingOf(run, result, fileAt, sources));
  const withResults = new Set(cited.map(fileAt));
  const files = listed.flatMap((place) => fileAt(place) ?? []);
  const reported = (kind: RegExp, what: string) =>
    all
      .filter(({ rule }) => kind.test(rule))
      .map(({ file, message }) => `${name} ${what}${file ? ` ${file}` : ''}: ${message}`);
  return {
    findings: all.filter(({ rule }) => !FAILED.test(rule) && !UNPARSED.test(rule)),
    // A run may list only the files that its results cite, and so none when it is clean. That says nothing of what it read.
    scanned: files.some((file) => !withResults.has(file)) ? files : [],
    errors: [...errors, ...reported(FAILED, 'failed')],
    warnings: [...said('warning'), ...reported(UNPARSED, 'cannot parse')],
  };
}

/** One scan for each run of a SARIF 2.1 log. */
export function readSarif(log: unknown, sources: Sources): Scan[] {
  const { data, error } = z.object({ runs: list(runSchema) }).safeParse(log);
  if (data?.runs?.length) return data.runs.map((run) => readRun(run, sources));
  const [issue] = error?.issues ?? [];
  const why = issue
    ? `it is not SARIF 2.1 (${issue.path.join('.')}: ${issue.message})`
    : 'it holds no run, so nothing was scanned';
  return [{ ...emptyScan(), errors: [why] }];
}
