// Editable installs. A new machine has no pip, so most are laid out by hand in a real virtual environment.
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { scoreProject, tempFolder } from '../support/project.js';
import { contentsOf, has, improve, sh } from './support.js';

const BENCH = 'tools/bench.py';
const setTo = (score, folder) => `echo 'SCORE = ${score}' > ${folder}/value.py`;

/** The package `acme` in this folder, and a virtual environment. */
function pythonProject(folder, { environment = '.venv', start = (python) => python, files = {} } = {}) {
  const python = `${environment}/bin/python`;
  const project = scoreProject(
    { measurement: { command: `${start(python)} ${BENCH}` }, mutation_targets: { defaults: [folder] } },
    {
      '.gitignore': '.venv\n__pycache__\nbuild\n*.egg-info\n',
      [`${folder}/__init__.py`]: 'from .value import SCORE\n',
      [`${folder}/value.py`]: 'SCORE = 100\n',
      [BENCH]: 'import acme\nprint(f"score={acme.SCORE}")\n',
      ...files,
    },
  );
  sh(project, `python3 -m venv --without-pip --system-site-packages ${environment}`);
  const packages = sh(project, `${python} -c "import sysconfig; print(sysconfig.get_path('purelib'))"`);
  const install = (name, text) => writeFileSync(join(packages, name), text);
  return { project, install, packages, usersScore: () => sh(project, `${python} ${BENCH}`) };
}

const finder = (folder) => `import sys, importlib.util
class Finder:
    @staticmethod
    def find_spec(name, path=None, target=None):
        if name == "acme":
            return importlib.util.spec_from_file_location(name, "${folder}/__init__.py")
sys.meta_path.append(Finder)
`;

describe.skipIf(!has('python3', '-c', 'import venv'))('Python', () => {
  test.each([
    ['a .pth file in .venv', () => '.venv'],
    ['a .pth file in an environment elsewhere', () => tempFolder('environment')],
  ])("with %s, the worktree's code is measured", async (_, where) => {
    const { project, install, usersScore } = pythonProject('libs/core/acme', { environment: where() });
    install('acme.pth', `${project.path('libs/core')}\n`);
    expect((await improve(project, [setTo(80, 'libs/core/acme')])).current).toEqual({ score: 80 });
    expect(usersScore()).toBe('score=100');
  });

  test('an import hook may map a package to a folder of another name', async () => {
    const { project, install } = pythonProject('lib');
    install('acme_finder.py', finder(project.path('lib')));
    install('acme.pth', 'import acme_finder\n');
    expect((await improve(project, [setTo(80, 'lib')])).current).toEqual({ score: 80 });
  });

  test('an installed copy of the project does not hide its source', async () => {
    const { project, packages } = pythonProject('src/acme', { files: { 'pyproject.toml': '' } });
    sh(project, `cp -R src/acme ${packages}`);
    expect((await improve(project, [setTo(80, 'src/acme')])).current).toEqual({ score: 80 });
  });

  test("the user's own sitecustomize still runs", async () => {
    const { project, install } = pythonProject('libs/acme', {
      files: { [BENCH]: 'import acme\nprint(acme.SCORE + EXTRA)\n' },
    });
    install('acme.pth', `${project.path('libs')}\n`);
    project.env = { PYTHONPATH: tempFolder('custom') };
    writeFileSync(join(project.env.PYTHONPATH, 'sitecustomize.py'), 'import builtins\nbuiltins.EXTRA = 1\n');
    expect((await improve(project, [setTo(80, 'libs/acme')])).current).toEqual({ score: 81 });
  });

  test.each([
    ['-I', (python) => `${python} -I`],
    ['PYTHONPATH=tools', (python) => `PYTHONPATH=tools ${python}`],
  ])('with %s, kaizen says that it cannot be sure', async (words, start) => {
    const { project, install } = pythonProject('src/acme', { start, files: { 'pyproject.toml': '' } });
    install('acme.pth', `${project.path('src')}\n`);
    const { warnings, iterations_kept } = await improve(project, [setTo(80, 'src/acme')]);
    expect(warnings.join('\n')).toContain(`${words}\`, kaizen cannot make sure that the worktree's code is measured`);
    expect(iterations_kept).toBe(0);
  });

  test('in place, compiled files never stand in for an edit of the same size and second', async () => {
    const start = (python) => `touch -t 202001010000 src/acme/value.py && ${python}`;
    const { project, install, usersScore } = pythonProject('src/acme', { start });
    install('acme.pth', `${project.path('src')}\n`);
    const summary = await improve(project, [setTo('+80', 'src/acme'), setTo(200, 'src/acme')], 'in-place');
    expect([summary.current, usersScore()]).toEqual([{ score: 80 }, 'score=80']);
  });

  test.skipIf(!has('python3', '-c', 'import ensurepip'))(
    'pip, however it is started, installs into a copy of the environment',
    async () => {
      const { project } = pythonProject('acme', { files: { [BENCH]: 'print(1)\n' } });
      const wheel = join(tempFolder('wheel'), 'extra-1-py3-none-any.whl');
      project.write({
        'build/extra.py': '',
        'build/extra-1.dist-info/METADATA': 'Metadata-Version: 2.1\nName: extra\nVersion: 1\n',
        'build/extra-1.dist-info/WHEEL': 'Wheel-Version: 1.0\nRoot-Is-Purelib: true\n',
        'build/extra-1.dist-info/RECORD': '',
      });
      sh(project, `python3 -m venv --clear .venv && cd build && python3 -m zipfile -c ${wheel} *`);
      // As in a shell where the user has activated it.
      const [VIRTUAL_ENV, TMPDIR] = [project.path('.venv'), tempFolder('with space')];
      project.env = { VIRTUAL_ENV, TMPDIR, PATH: `${VIRTUAL_ENV}/bin:${process.env.PATH}` };
      const installs = ['pip', '.venv/bin/python -m pip', '. .venv/bin/activate && python -m pip'].map(
        (pip) => `${pip} install --no-index --force-reinstall ${wheel} && rm .venv/lib/*/site-packages/extra.py`,
      );
      const before = contentsOf(project, '.venv');
      const guards = installs.flatMap((command) => ['--guard', command]);
      const flags = ['--budget', '1', '--agent-command', `${installs[0]} && echo Installed`, '--json'];
      const { code, stderr } = await project.kaizen('run', 'score', ...guards, ...flags);
      expect(code, stderr).toBe(0);
      expect(project.trail().reasons()).toEqual(['no_proposal']);
      expect(contentsOf(project, '.venv')).toBe(before);
    },
  );

  // Offline, pip can only build with what is installed.
  const hasPip = has('python3', '-c', 'import setuptools.command.editable_wheel, wheel, pip');
  test.skipIf(!hasPip).each([
    ['lenient', ''],
    ['strict', '--config-settings editable_mode=strict'],
  ])("pip's own %s editable install", async (_, flags) => {
    const manifest =
      '[project]\nname = "acme"\nversion = "1"\n[tool.setuptools]\npackages = ["acme"]\npackage-dir = {acme = "lib"}\n';
    const { project, usersScore } = pythonProject('lib', { files: { 'pyproject.toml': manifest } });
    sh(
      project,
      `.venv/bin/python -m pip install --no-index --no-build-isolation --disable-pip-version-check ${flags} -e .`,
    );
    expect((await improve(project, [setTo(80, 'lib')])).current).toEqual({ score: 80 });
    expect(usersScore()).toBe('score=100');
  });
});
