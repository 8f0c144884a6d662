import { z } from 'zod';
import { emptyScan, type Finding, type Scan, severityOf } from '../findings/finding.js';
import type { Sources } from '../findings/sources.js';

const advisory = z.object({
  name: z.string().optional(),
  module_name: z.string().optional(),
  title: z.string().default(''),
  url: z.string().optional(),
  severity: z.string(),
  range: z.string().optional(),
  vulnerable_versions: z.string().optional(),
});
const fix = z.union([
  z.boolean(),
  z.object({ name: z.string(), version: z.string(), isSemVerMajor: z.boolean().optional() }),
]);
const reportSchema = z.object({
  /** Since npm 7. A name in `via` is a package that is only affected through another, which has its own entry. */
  vulnerabilities: z
    .record(z.string(), z.object({ via: z.array(z.union([z.string(), advisory])), fixAvailable: fix.optional() }))
    .optional(),
  /** npm 6 and pnpm. */
  advisories: z.record(z.string(), advisory).optional(),
  metadata: z.object({ dependencies: z.unknown().optional(), totalDependencies: z.number().optional() }).optional(),
});

const MANIFESTS = ['package.json', 'package-lock.json', 'npm-shrinkwrap.json', 'pnpm-lock.yaml'];

function adviceOn(available: z.infer<typeof fix> | undefined): string {
  if (available === undefined) return '';
  if (typeof available === 'boolean') return available ? '; an update fixes it' : '; no fix is published';
  return `; ${available.name}@${available.version} fixes it${available.isSemVerMajor ? ', a major upgrade' : ''}`;
}

function findingOf(entry: z.infer<typeof advisory>, advice: string, { find, linesOf }: Sources): Finding {
  const name = entry.name ?? entry.module_name ?? '';
  const mentions = (line: string) =>
    [`"${name}":`, `node_modules/${name}"`, ` ${name}@`].some((key) => line.includes(key));
  const places = MANIFESTS.filter((file) => find([file]).get(file) === file).map((file) => ({
    file,
    line: linesOf(file).findIndex(mentions) + 1,
  }));
  return {
    rule: `${entry.url?.split('/').at(-1) || entry.title} in ${name}`,
    severity: severityOf(entry.severity) ?? 'medium',
    message: `${entry.title} (${entry.range ?? entry.vulnerable_versions ?? 'any version'})${advice}`,
    ...(places.find(({ line }) => line > 0) ?? { line: 1 }),
    code: '',
    suppressed: false,
  };
}

/** One finding for each advisory and package in `npm audit --json`. */
export function readNpmAudit(report: unknown, sources: Sources): Scan {
  const { data, error } = reportSchema.safeParse(report);
  if (!data)
    return { ...emptyScan(), errors: [`it is not a report of npm audit (at ${error.issues[0]?.path.join('.')})`] };
  const { vulnerabilities = {}, advisories = {}, metadata } = data;
  const all = [
    ...Object.values(vulnerabilities).flatMap(({ via, fixAvailable }) =>
      via.flatMap((entry) => (typeof entry === 'string' ? [] : findingOf(entry, adviceOn(fixAvailable), sources))),
    ),
    ...Object.values(advisories).map((entry) => findingOf(entry, '', sources)),
  ];
  // An advisory is listed once for each range of versions.
  const findings = [...new Map(all.map((finding) => [finding.rule, finding])).values()];
  const audited = metadata?.totalDependencies ?? (metadata?.dependencies as { total?: unknown } | undefined)?.total;
  const errors = audited === 0 && findings.length === 0 ? ['npm audit saw no dependencies, so it scanned nothing'] : [];
  return { ...emptyScan(), findings, errors };
}
