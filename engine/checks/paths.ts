// Which files a change may touch.

import { join } from 'node:path';
import { isInside } from '../system/files.js';
import type { Veto } from '../workspace/change.js';
import { unsafePath } from '../workspace/paths.js';
import type { Scope } from '../workspace/scope.js';
import type { Check } from './check.js';

/** No way out of the project, through a symlink, or into `.git`. */
export const safePaths: Check = {
  name: 'safe_paths',
  stage: 'named',
  run({ root, paths }) {
    const listings = new Map();
    return paths.map((path) => unsafePath(root, path, listings)).find(Boolean);
  },
};

/** Asked before an edit is tried, since even whether its old text matches would tell a model what the file holds. */
export const privateFiles: Check = {
  name: 'private_files',
  stage: 'named',
  run({ root, paths, withheld, hidden }) {
    const isWithheld = (path: string) =>
      withheld.some((each) => isInside(each.toLowerCase(), join(root, path).toLowerCase()));
    const [copied, secret] = [paths.find(isWithheld), paths.find((path) => hidden.includes(path))];
    if (copied)
      return { code: 'ignored_file', text: `${copied} is copied in from the user's folder, and may not change` };
    return secret
      ? { code: 'measurer_edited', text: `${secret} is part of what does the measuring, and may not change` }
      : undefined;
  },
};

export function outOfBounds(scope: Scope, path: string): Veto | undefined {
  if (scope.isImmutable(path)) return { code: 'immutable', text: `${path} is immutable` };
  return scope.allows(path) ? undefined : { code: 'out_of_scope', text: `${path} is outside the scope` };
}

export const inScope: Check = {
  name: 'scope',
  stage: 'proposed',
  run: ({ changes, bounds }) => changes.map(({ path }) => outOfBounds(bounds.scope, path)).find(Boolean),
};

export const ignoredFiles: Check = {
  name: 'ignored_files',
  stage: 'proposed',
  async run({ changes, ignored }) {
    const [path] = await ignored(changes.filter(({ before }) => !before).map((change) => change.path));
    return path
      ? { code: 'ignored_file', text: `git ignores ${path}, so it would be measured and not committed` }
      : undefined;
  },
};
