// Real packages that come with their tests.
import { cpSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { modules } from '../../scripts/rule-checks/subjects.js';
import { folderWith } from '../../tests/behaviour/replaying.js';
import { npmModules, unpack } from '../../trials/fetch.js';
import { TRIALS } from '../../trials/projects.js';
import type { Trial } from '../../trials/trial.js';

export interface Subject {
  name: string;
  /** The files that are changed. */
  files: string[];
  tests: string;
  /** `dependency`: one of kaizen's own. Without a source, it is the trial of this name. */
  source?: Trial['source'] | 'dependency';
  /** Nothing in the replay was changed because of what this package showed. */
  isHeldOut?: true;
}

const TAPE = 'tape test/*.js';
const PYTEST = 'PYTEST_DISABLE_PLUGIN_AUTOLOAD=1 python3 -m pytest -qx -p no:cacheprovider --assert=plain -o addopts=';

export const SUBJECTS: readonly Subject[] = [
  { name: 'minimist', files: ['index.js'], tests: TAPE, source: 'dependency' },
  { name: 'shell-quote', files: ['index.js'], tests: TAPE },
  // The file that is left out needs the loose equality of an earlier tape.
  { name: 'traverse', files: ['index.js'], tests: 'tape $(ls test/*.js | grep -v circular)', source: 'npm' },
  {
    name: 'inflection',
    files: ['inflection.py'],
    tests: PYTEST,
    source: {
      debian: 'inflection',
      file: 'inflection_0.3.1.orig.tar.gz',
      sha256: '18ea7fb7a7d152853386523def08736aa8c32636b047ade55f7578c4edeb16ca',
    },
  },
  {
    name: 'toolz',
    files: ['toolz/itertoolz.py', 'toolz/dicttoolz.py'],
    tests: `${PYTEST} toolz/tests/test_itertoolz.py toolz/tests/test_dicttoolz.py`,
  },
  {
    name: 'fast-uri',
    files: ['index.js', 'lib/utils.js', 'lib/schemes.js'],
    tests: 'tape $(ls test/*.js | grep -v ajv)',
    source: 'dependency',
    isHeldOut: true,
  },
  {
    name: 'iniconfig',
    files: ['src/iniconfig/__init__.py'],
    tests: `sed -i 's/py[.]test/pytest/' testing/*.py; PYTHONPATH=src ${PYTEST}`,
    isHeldOut: true,
  },
];

/** A copy of the package, and the text of each file that is to be changed. */
export function open({ name, source, files }: Subject) {
  const root = folderWith({}, source === 'dependency' ? modules : npmModules());
  if (source === 'dependency') cpSync(join(modules, name), root, { recursive: true });
  else unpack({ name, source: source ?? TRIALS.find((trial) => trial.name === name)?.source } as Trial, root);
  return { root, texts: new Map(files.map((file) => [file, readFileSync(join(root, file), 'utf8')])) };
}

/** One file's new text. */
export interface Edit {
  file: string;
  text: string;
  /** Says what was changed, and is the same in each run. */
  label: string;
}
