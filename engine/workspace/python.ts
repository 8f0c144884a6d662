// Makes Python import a copy's code. An editable install points at the user's folder, from an environment that may be
// anywhere, so the imports are redirected inside Python.
import { existsSync } from 'node:fs';
import { basename, delimiter, dirname, join, relative } from 'node:path';
import { isInside, readText, writeAtomic } from '../system/files.js';

const MANIFESTS = ['pyproject.toml', 'setup.py', 'setup.cfg'];
/** Ways to start Python without the `PYTHONPATH` that it was given. */
const ISOLATES = /\bpython[\d.]*(?:\s+-[A-Za-z]+)*\s+-[A-Za-z]*[IE]\b|\bPYTHONPATH=(?!\S*\$\{?PYTHONPATH)\S*/;

/** Python runs a module of this name at its start, once the environment's own paths and finders are in place. */
const SITECUSTOMIZE = `"""Written by kaizen: what would be imported from the user's repository comes from a copy of it."""
import os
import sys

HERE = os.path.dirname(__file__)
with open(os.path.join(HERE, "folders"), "rb") as file:
    REPOSITORY, COPY, SOURCE = os.fsdecode(file.read()).split("\\0")
INSTALLED = ("/site-packages", "/dist-packages")


def moved(path):
    real = os.path.realpath(path) + "/"
    if not real.startswith(REPOSITORY + "/") or any(name + "/" in real for name in INSTALLED):
        return path
    twin = COPY + real[len(REPOSITORY) : -1]
    return twin if os.path.exists(twin) else path


class FromCopy:
    @classmethod
    def find_spec(cls, name, path=None, target=None):
        later = sys.meta_path[sys.meta_path.index(cls) + 1 :]
        found = (finder.find_spec(name, path, target) for finder in later if hasattr(finder, "find_spec"))
        spec = next(filter(None, found), None)
        if spec and spec.has_location and moved(spec.origin) != spec.origin:
            from importlib.util import spec_from_file_location

            return spec_from_file_location(name, moved(spec.origin))
        if spec and not spec.has_location and spec.submodule_search_locations:
            folders = list(spec.submodule_search_locations)
            if [moved(folder) for folder in folders] != folders:
                spec.submodule_search_locations = [moved(folder) for folder in folders]
        return spec


sys.path[:] = [moved(path) for path in sys.path if path != HERE]
if SOURCE:
    sys.path.insert(next((at for at, path in enumerate(sys.path) if path.endswith(INSTALLED)), len(sys.path)), SOURCE)
sys.meta_path.insert(0, FromCopy)

# The environment may have a module of this name too.
this = sys.modules.pop(__name__)
try:
    import sitecustomize
except ImportError:
    sys.modules[__name__] = this
`;

const isPythonProject = (folder: string): boolean => MANIFESTS.some((name) => existsSync(join(folder, name)));

/** Where the project's packages most likely are. It comes before the installed ones, in case those hold a copy. */
function sourceFolder(project: string): string | undefined {
  if (!isPythonProject(project)) return undefined;
  return existsSync(join(project, 'src')) && !existsSync(join(project, 'src/__init__.py')) ? 'src' : '.';
}

/** The `PYTHONPATH` with which any Python imports the copy's code. Its helper is written beside the copy. */
export function pythonPath(copy: string, repository: string, prefix: string): string {
  const folder = join(dirname(copy), '.kaizen-python');
  const source = sourceFolder(join(repository, prefix));
  writeAtomic(join(folder, 'sitecustomize.py'), SITECUSTOMIZE);
  writeAtomic(join(folder, 'folders'), [repository, copy, source ? join(copy, prefix, source) : ''].join('\0'));
  const moved = (path: string) =>
    path.startsWith('/') && isInside(repository, path) ? join(copy, relative(repository, path)) : path;
  return [folder, ...(process.env.PYTHONPATH?.split(delimiter) ?? []).map(moved)].join(delimiter);
}

/** A warning if one of these commands or scripts gets round `pythonPath`. */
export function pythonPathWarnings(root: string, commands: readonly string[], scripts: readonly string[]): string[] {
  if (!isPythonProject(root)) return [];
  const shell = scripts.filter((path) => /\.(ba)?sh$|^(GNUm|[Mm])akefile$/.test(basename(path)));
  const [found] = ISOLATES.exec([...commands, ...shell.map((path) => readText(join(root, path)))].join('\n')) ?? [];
  if (!found) return [];
  const fix = found.startsWith('PYTHONPATH') ? `Write ${found}:$PYTHONPATH` : 'Leave out -I and -E';
  return [
    `With \`${found}\`, kaizen cannot make sure that the worktree's code is measured: an editable install would import from your own folder. ${fix}, or pass --in-place.`,
  ];
}
