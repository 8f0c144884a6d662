// Survivors that no call with ordinary data can tell from the original, each with the reason. They are model-labelled,
// from the code. A survivor that is not listed counts as one that should have been caught.

const PROTOTYPE =
  'No argument can reach a built-in prototype here, since `constructor` and `__proto__` are refused before.';
const MARKER = 'It changes only a random marker that is private.';
const FALLBACK = 'Only an engine without ES5 runs this code, or takes the other way.';
const NUMBER = 'A number that is not taken for one is kept as it is.';

export const EQUIVALENT: Record<string, Record<string, string>> = {
  'fast-uri': {
    "lib/utils.js:278:17 (input === '/') → (false)": 'The next branch pushes the same "/".',
    'lib/utils.js:471:25 + → -': 'Fewer than two characters are no hexadecimal pair either.',
  },
  inflection: {
    'inflection.py:102:24 0 → 1': 'The rule only moves behind one that matches other words.',
    'inflection.py:119:24 0 → 1': 'The rule only moves behind one that matches other words.',
    'inflection.py:123:24 0 → 1': 'The rule only moves behind one that matches other words.',
    'inflection.py:26:6 r"(?i)(hive)$" → r"(?i)(hive)$X"': 'The last rule adds the same "s".',
  },
  iniconfig: {
    'src/iniconfig/__init__.py:11:9 Exception.__init__(self, path… → pass':
      '`BaseException.__new__` has stored the same arguments.',
    'src/iniconfig/__init__.py:58:50 True → False': 'Each line is stripped of its ending afterwards.',
  },
  minimist: {
    'index.js:100:6 ( o === Object.prototype || o… → (false)': PROTOTYPE,
    'index.js:102:4 || → &&': PROTOTYPE,
    'index.js:107:6 (o === Array.prototype) → (false)': PROTOTYPE,
    "index.js:14:19 'number' → 'numberX'": NUMBER,
    'index.js:14:38 true → false': NUMBER,
    "index.js:14:5 (typeof x === 'number') → (false)": NUMBER,
    'index.js:87:7 ( o[key] === Object.prototype… → (false)': PROTOTYPE,
    'index.js:89:5 || → &&': PROTOTYPE,
    'index.js:90:5 || → &&': PROTOTYPE,
  },
  'shell-quote': {
    "index.js:28:13 '' → 'X'": MARKER,
    'index.js:30:24 16 → 17': MARKER,
    'index.js:30:27 8 → 9': MARKER,
    'index.js:30:29 * → /': MARKER,
    'index.js:88:43 < → <=': 'The empty string past the end adds nothing.',
  },
  toolz: {
    "toolz/itertoolz.py:680:10 '__no__pad__' → '__no__pad__X'": 'It changes only the text of a marker.',
    'toolz/itertoolz.py:741:22 0 → 1': 'The first item of a group is never padding.',
    'toolz/itertoolz.py:960:32 0 → 1': 'All are equal to the second if and only if all are equal to the first.',
  },
  traverse: {
    'index.js:254:17 (Object.create && Object.getP… → (true)': FALLBACK,
    'index.js:257:17 (src.constructor === Object) → (false)': FALLBACK,
    'index.js:262:34 && → ||': FALLBACK,
    'index.js:263:17 || → &&': FALLBACK,
    'index.js:267:13 T.prototype = proto; → {}': FALLBACK,
    'index.js:293:29 || → &&': 'The fallback for `Array.isArray` gives the same answer.',
    'index.js:294:47 === → !==': FALLBACK,
  },
};
