// A change must not loosen its own check, so what does the measuring is put back as the base has it.
import { join } from 'node:path';
import { partIn } from '../../checks/measurer-files.js';
import { findProtected } from '../../checks/protected/find.js';
import { manifestOf } from '../../checks/protected/settings.js';
import type { Profile } from '../../profile/index.js';
import { entryAt, readBytes, toJson } from '../../system/files.js';
import type { FileChange } from '../../workspace/change.js';
import { scriptsOf } from '../../workspace/guards.js';
import { Scope } from '../../workspace/scope.js';
import type { Checkout } from '../../workspace/workspace.js';

const bytesIn = ({ root }: Checkout, path: string): Buffer | null =>
  (entryAt(join(root, path))?.isFile() && readBytes(join(root, path))) || null;

/** The change's package.json with the base's version of these scripts. */
function withScripts({ before, after }: FileChange, names: readonly string[]): Buffer {
  const [old, manifest] = [scriptsOf(manifestOf(before)), manifestOf(after)];
  const scripts = { ...scriptsOf(manifest), ...Object.fromEntries(names.map((name) => [name, old[name]])) };
  return Buffer.from(toJson({ ...manifest, scripts }));
}

/** What to apply to `head` for that. `paths` are the files in which the two differ. */
export async function baseMeasurer(profile: Profile, base: Checkout, head: Checkout, paths: readonly string[]) {
  // A build script is not among them: changing it may be the very regression.
  const { protectedFiles } = await findProtected(base, profile, [], []);
  const scope = Scope.of(profile);
  return paths.flatMap((path): FileChange[] => {
    const change = { path, before: bytesIn(base, path), after: bytesIn(head, path) };
    if (!partIn(protectedFiles, change, scope)) return [];
    const names = change.after && Object.hasOwn(protectedFiles.entries, path) && protectedFiles.entries[path];
    const mended = names ? withScripts(change, names) : null;
    const isEnough = mended && !partIn(protectedFiles, { ...change, after: mended }, scope);
    const executable = Boolean((entryAt(join(base.root, path))?.mode ?? 0) & 0o100);
    return [{ path, before: change.after, after: isEnough ? mended : change.before, executable }];
  });
}
