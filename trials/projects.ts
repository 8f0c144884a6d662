import type { Trial } from './trial.js';

const COPY_MODULES = 'cp -a "$MODULES" node_modules';
const VENV = 'python3 -m venv --without-pip --system-site-packages .venv';
const PYTHON_IGNORES = ['.venv', '__pycache__', '.pytest_cache'];

/** Express 5 serves no file below a dot folder by default, so its tests fail there. This asks the same of Express 4. */
const DOT_FOLDER_TEST = `it("serves a file by its absolute path", function (done) {
  var app = require("..")().use(function (req, res) { res.sendFile(__filename, { dotfiles: "ignore" }) })
  require("supertest")(app).get("/").expect(200, done)
})`;

const JAVASCRIPT: Trial[] = [
  {
    name: 'express',
    version: '4.18.2',
    kind: 'npm; refuses dot folders',
    source: {
      debian: 'node-express',
      file: 'node-express_4.18.2+~4.17.14.orig.tar.gz',
      sha256: 'a9ace1a92a2b0a7e3fcd7a7612553d6208a464561c15ad38f349fc3ab0d7cda0',
    },
    needs: [],
    // Four tests in express.json.js expect the words of a JSON error from before Node 20.
    setUp: [COPY_MODULES, 'rm test/express.json.js', `echo '${DOT_FOLDER_TEST}' > test/dot-folder.js`],
    edit: {
      title: 'Join header values without a choice',
      file: 'lib/response.js',
      lines: [750, 752],
      text: '    value = [].concat(prev, val)',
    },
  },
  {
    name: 'shell-quote',
    version: '1.7.3',
    kind: 'npm',
    source: 'npm',
    needs: [],
    setUp: [COPY_MODULES],
    ignore: ['node_modules'],
  },
  {
    name: 'rollup-plugins',
    version: 'pluginutils 5.0.2',
    kind: 'pnpm monorepo, TypeScript',
    source: {
      debian: 'node-rollup-pluginutils',
      file: 'node-rollup-pluginutils_5.0.2~ds+~2.8.2.orig.tar.xz',
      sha256: '9598394e223aae3b5290d33de4280785e6c08fa8e1c54605ee49e13c933f81ab',
    },
    needs: [],
    setUp: [
      // Debian's archive has the manifest of one package only, so the others cannot be built or tested.
      'find packages -mindepth 1 -maxdepth 1 ! -name pluginutils -exec rm -r {} +',
      // The registry is the one that the person's own npm uses.
      'sed -i /^registry=/d .npmrc',
      'pnpm install --frozen-lockfile --ignore-scripts --prefer-offline --package-import-method copy --store-dir "$CACHE/pnpm"',
    ],
    // Checking the types again in each test file takes longer than AVA waits.
    env: { TS_NODE_TRANSPILE_ONLY: 'true' },
  },
];

const PYTHON: Trial[] = [
  {
    name: 'iniconfig',
    version: '1.1.1',
    kind: 'Python; editable install',
    source: {
      debian: 'python-iniconfig',
      file: 'python-iniconfig_1.1.1.orig.tar.gz',
      sha256: 'a4489e91242e035cb58700d9a3c4bf49e0b106a85fefefe48025e333ea5ee49c',
    },
    needs: ['pytest'],
    setUp: [
      VENV,
      'echo "$PWD/src" > "$(echo .venv/lib/*/site-packages)/editable.pth"',
      // Today's pytest no longer goes by this name.
      "sed -i 's/py[.]test/pytest/' testing/*.py",
    ],
    ignore: PYTHON_IGNORES,
    edit: {
      title: 'Drop a condition that the branch before has settled',
      file: 'src/iniconfig/__init__.py',
      lines: [88, 88],
      text: '            elif name is not None:',
    },
  },
  {
    name: 'toolz',
    version: '0.12.0',
    kind: 'Python; needs an ignored file',
    source: {
      debian: 'python3-toolz',
      file: 'python3-toolz_0.12.0-1_all.deb',
      sha256: '0e0a07ec58110a5d07a84f3346e624b6cd92330e07fc8316d3f8a6ba9580f72f',
      folder: 'usr/lib/python3/dist-packages',
    },
    needs: ['pytest'],
    setUp: [VENV],
    ignore: [...PYTHON_IGNORES, '*.egg-info', 'toolz/_version.py'],
    needsIgnored: 'toolz/_version.py',
    edit: {
      title: 'Drop an else after a return',
      file: 'toolz/itertoolz.py',
      lines: [314, 315],
      text: '    return len(seq) == len(set(seq))',
    },
  },
];

const COMPILED: Trial[] = [
  {
    name: 'strsim',
    version: '0.10.0',
    kind: 'Rust',
    source: {
      debian: 'librust-strsim-dev',
      file: 'librust-strsim-dev_0.10.0-1_amd64.deb',
      sha256: '6b676122f64f7c2d3d130db4e367b4fdaaf7c61b65a024110cbe99814471a3a1',
      folder: 'usr/share/cargo/registry/strsim-0.10.0',
    },
    needs: ['cargo'],
    setUp: ['cargo build --quiet'],
    edit: {
      title: 'Fill a vector without a loop',
      file: 'src/lib.rs',
      lines: [84, 87],
      text: '    let mut b_consumed = vec![false; b_len];',
    },
  },
  {
    name: 'uuid',
    version: '1.3.0',
    kind: 'Go',
    source: {
      debian: 'golang-github-google-uuid',
      file: 'golang-github-google-uuid_1.3.0.orig.tar.gz',
      sha256: '7f7f37c47980e0afcc178a9ffc390bec29ed2371919b4c07658eb01791a7f921',
    },
    needs: ['go'],
    edit: {
      title: 'Decode plain hexadecimal with the standard library',
      file: 'uuid.go',
      lines: [83, 89],
      text: '\t\tif _, err := hex.Decode(uuid[:], []byte(s)); err != nil {\n\t\t\treturn uuid, errors.New("invalid UUID format")\n\t\t}',
    },
  },
  {
    name: 'go-glob',
    version: '1.0.0',
    kind: 'Go; its own benchmark',
    source: {
      debian: 'golang-github-ryanuber-go-glob-dev',
      file: 'golang-github-ryanuber-go-glob-dev_1.0.0-2_all.deb',
      sha256: 'c8df23d6292149d937fbd3c05ba5c0d9998f91ecc26118c1c9e6a7b0b2e98365',
      folder: 'usr/share/gocode/src/github.com/ryanuber/go-glob',
    },
    needs: ['go'],
    profile: 'performance',
    edit: {
      title: 'Split short patterns without allocating',
      file: 'glob.go',
      lines: [22, 22],
      text: `	parts := make([]string, 0, 8)
	rest := pattern
	for at := strings.Index(rest, GLOB); at >= 0; at = strings.Index(rest, GLOB) {
		parts, rest = append(parts, rest[:at]), rest[at+len(GLOB):]
	}
	parts = append(parts, rest)`,
    },
  },
  {
    name: 'cjson',
    version: '1.7.15',
    kind: 'C, CMake',
    source: {
      debian: 'cjson',
      file: 'cjson_1.7.15.orig.tar.gz',
      sha256: '5308fd4bd90cef7aa060558514de6a1a4a0819974a26e6ed13973c5f624c24b2',
    },
    needs: ['cc', 'cmake'],
    edit: {
      title: 'Shift before each digit, which needs no condition',
      file: 'cJSON.c',
      lines: [616, 641],
      text: `    for (i = 0; i < 4; i++)
    {
        if (!isxdigit(input[i]))
        {
            return 0;
        }
        h = (h << 4) + (unsigned int) (isdigit(input[i]) ? input[i] - '0' : (input[i] | 32) - 'a' + 10);
    }`,
    },
  },
  {
    name: 'jsmn',
    version: '1.1.0',
    kind: 'C; `--measure` of code size',
    source: {
      debian: 'jsmn',
      file: 'jsmn_1.1.0.orig.tar.gz',
      sha256: '5f0913a10657fe7ec8d5794ccf00a01000e3e1f2f1e1f143c34a0f7b47edcb38',
    },
    needs: ['cc'],
    profile: [
      ...['--measure', `make -B simple_example && size simple_example | awk 'END { print "bytes=" $1 }'`],
      ...['--minimize', 'bytes', '--scope', 'jsmn.h', '--guard', 'make test'],
    ],
    edit: {
      title: 'Test for a hexadecimal letter in either case at once',
      file: 'jsmn.h',
      lines: [241, 243],
      text: `          const char digit = js[parser->pos];
          if ((unsigned)(digit - '0') > 9 && (unsigned)((digit | 32) - 'a') > 5) {`,
    },
  },
];

export const TRIALS = [...JAVASCRIPT, ...PYTHON, ...COMPILED];
