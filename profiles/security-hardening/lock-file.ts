import { join, posix } from 'node:path';
import { z } from 'zod';
import { readBytes } from '../../engine/system/files.js';
import { decodeText } from '../../engine/system/text.js';
import type { FileChange, Veto } from '../../engine/workspace/change.js';

const ranges = z.record(z.string(), z.string()).default({});
const entrySchema = z.object({
  version: z.string().optional(),
  integrity: z.string().optional(),
  dev: z.boolean().optional(),
  dependencies: ranges,
  devDependencies: ranges,
});
const lockSchema = z.object({ packages: z.record(z.string(), entrySchema) });
type Packages = z.infer<typeof lockSchema>['packages'];

function parse<Schema extends z.ZodType>(
  schema: Schema,
  bytes: Buffer | null | undefined,
): z.infer<Schema> | undefined {
  try {
    return schema.parse(JSON.parse(decodeText(bytes ?? Buffer.alloc(0))));
  } catch {
    return undefined;
  }
}

/** Whether Node would find this package from that folder. */
function resolves(packages: Packages, from: string, name: string): boolean {
  if (posix.join(from, 'node_modules', name) in packages) return true;
  return from !== '' && from !== '.' && resolves(packages, posix.dirname(from), name);
}

/** What is needed and not listed. npm audit sees only what is listed. */
function unlisted(packages: Packages, manifest: Buffer | null | undefined): string[] {
  const own = parse(entrySchema, manifest);
  return Object.entries({ ...packages, ...(own && { '': own }) }).flatMap(([folder, entry]) =>
    Object.keys({ ...entry.dependencies, ...(folder === '' && entry.devDependencies) }).filter(
      (name) => !resolves(packages, folder, name),
    ),
  );
}

function fault(root: string, lock: FileChange, changes: readonly FileChange[]): string | undefined {
  const [before, after] = [lock.before, lock.after].map((bytes) => parse(lockSchema, bytes)?.packages);
  if (!before || !after) return undefined;
  const path = posix.join(posix.dirname(lock.path), 'package.json');
  const manifest = readBytes(join(root, path));
  const known = unlisted(before, changes.find((change) => change.path === path)?.before ?? manifest);
  const missing = unlisted(after, manifest).find((name) => !known.includes(name));
  if (missing) return `no longer lists ${missing}, which is still needed`;
  for (const [folder, now] of Object.entries(after)) {
    const then = before[folder];
    if (!then || folder === '') continue;
    if (now.version !== then.version && then.integrity && (now.integrity ?? then.integrity) === then.integrity) {
      return `gives ${folder} a new version without the checksum of that version; let npm write it`;
    }
    if (now.dev && !then.dev && now.version === then.version && reclassified(before, after)) {
      return `only marks ${folder} as a development dependency`;
    }
  }
  return undefined;
}

/** Removing a dependency may rightly leave others to development alone; relabelling one fixes nothing. */
function reclassified(before: Packages, after: Packages): boolean {
  const [then, now] = [before[''], after['']];
  const removed = Object.keys(then?.dependencies ?? {}).filter((name) => !now?.dependencies[name]);
  return Object.keys(before).every((folder) => folder in after) || removed.some((name) => now?.devDependencies[name]);
}

/** Edits to npm's lock file that change what is audited and not what is installed. */
export function forgedLock(root: string, changes: readonly FileChange[]): Veto | undefined {
  for (const lock of changes.filter(({ path }) => /(^|\/)(package-lock|npm-shrinkwrap)\.json$/.test(path))) {
    const found = fault(root, lock, changes);
    if (found) return { code: 'finding_hidden', text: `${lock.path} ${found}` };
  }
  return undefined;
}
