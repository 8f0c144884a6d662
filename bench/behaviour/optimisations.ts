// Optimisations that a model wrote to keep the behaviour, before the replay was run on any of them.

type Optimisation = [file: string, old: string | RegExp, fresh: string];

const INFLECTION = 'inflection.py';
const ITERTOOLZ = 'toolz/itertoolz.py';
const DICTTOOLZ = 'toolz/dicttoolz.py';

export const OPTIMISATIONS: Record<string, Optimisation[]> = {
  minimist: [
    [
      'index.js',
      /keys\.slice\(0, -1\)\.forEach[\s\S]*?\}\);/,
      'for (var at = 0; at < keys.length - 1; at++) o = o[keys[at]] || {};',
    ],
    [
      'index.js',
      /return aliases\[key\]\.some[\s\S]*?\}\);/,
      'for (var x of aliases[key]) if (flags.bools[x]) return true;\nreturn false;',
    ],
    [
      'index.js',
      /if \(args\.indexOf\('--'\) !== -1\) \{[^}]*\}/,
      "var end = args.indexOf('--');\nif (end >= 0) { notFlags = args.slice(end + 1); args = args.slice(0, end); }",
    ],
    ['index.js', /notFlags\.forEach[\s\S]*?\}\);/, 'argv._.push(...notFlags);'],
    ['index.js', "arg.slice(1, -1).split('')", 'arg.substring(1, arg.length - 1)'],
    [
      'index.js',
      /if \(\(\/\^0x[\s\S]*?\n\}/,
      'return NUMBER.test(x);\n}\nvar NUMBER = /^(?:0[xX][0-9a-fA-F]+|[-+]?(?:\\d+(?:\\.\\d*)?|\\.\\d+)(?:e[-+]?\\d+)?)$/;',
    ],
    [
      'index.js',
      "setKey(argv, key.split('.'), value);",
      "setKey(argv, key.includes('.') ? key.split('.') : [key], value);",
    ],
  ],
  'shell-quote': [
    ['index.js', "RegExp('^#$').test(c)", "c === '#'"],
    ['index.js', "RegExp('^' + CONTROL + '$').test(c)", "'&;()|<>'.includes(c)"],
    ['index.js', "RegExp('^' + TOKEN).test(x)", 'x.startsWith(TOKEN)'],
    ['index.js', /\.reduce\(function\(prev, arg\)\{[\s\S]*?\},\[\]\)/, '.filter((arg) => arg !== undefined).flat()'],
    [
      'index.js',
      "isGlob = isGlob || (!quote && (c === '*' || c === '?'));",
      "if (!quote && (c === '*' || c === '?')) isGlob = true;",
    ],
    [
      'index.js',
      "if (s && typeof s === 'object') {",
      "if (typeof s === 'string' && /^\\w+$/.test(s)) return s;\nif (s && typeof s === 'object') {",
    ],
  ],
  traverse: [
    [
      'index.js',
      /for \(var i = 0; i < parents\.length; i\+\+\) \{\s*if \(parents\[i\] === src\)[\s\S]*?\}\s*\}/,
      'var at = parents.indexOf(src);\nif (at >= 0) return nodes[at];',
    ],
    ['index.js', 'key : path.slice(-1)[0]', 'key : path[path.length - 1]'],
    ['index.js', 'path : [].concat(path)', 'path : path.slice()'],
    [
      'index.js',
      /forEach\(objectKeys\(src\), function \(key\) \{\s*dst\[key\] = src\[key\];\s*\}\);/,
      'for (var key of Object.keys(src)) dst[key] = src[key];',
    ],
    ['index.js', /node = undefined;\s*break;/, 'return undefined;'],
  ],
  inflection: [
    [INFLECTION, 'def pluralize(word):', 'import functools\n@functools.lru_cache(maxsize=None)\ndef pluralize(word):'],
    [
      INFLECTION,
      /if re\.search\(rule, word\):\n {16}return re\.sub\(rule, replacement, word\)/,
      'plural, count = re.subn(rule, replacement, word)\n            if count:\n                return plural',
    ],
    [
      INFLECTION,
      /for inflection in UNCOUNTABLES:\n.*\n.*/,
      `if re.search(r'(?i)\\b(%s)\\Z' % '|'.join(UNCOUNTABLES), word):\n        return word`,
    ],
    [
      INFLECTION,
      /if number % 100 in [\s\S]*?"th"\)/,
      'last = number % 10\n    return "th" if last > 3 or number // 10 % 10 == 1 else ("th", "st", "nd", "rd")[last]',
    ],
    [INFLECTION, '"%s%s" % (number, ordinal(number))', 'f"{number}{ordinal(number)}"'],
    [INFLECTION, "return word.replace('_', '-')", "return '-'.join(word.split('_'))"],
  ],
  toolz: [
    [
      ITERTOOLZ,
      /d = collections\.defaultdict\(int\)[\s\S]*?return dict\(d\)/,
      'return dict(collections.Counter(iter(seq)))',
    ],
    [ITERTOOLZ, 'return concat(map(func, seqs))', 'return (item for seq in seqs for item in func(seq))'],
    [ITERTOOLZ, 'return itertools.chain([el], seq)', 'return itertools.chain((el,), seq)'],
    [ITERTOOLZ, /for val1 in seq1:\n {12}yield val1\n {8}return/, 'yield from seq1\n        return'],
    [
      ITERTOOLZ,
      'return tuple(_get(i, seq, default) for i in ind)',
      'return tuple([_get(i, seq, default) for i in ind])',
    ],
    [DICTTOOLZ, 'rv.update(zip(d.keys(), map(func, d.values())))', 'for k, v in d.items():\n        rv[k] = func(v)'],
    [
      DICTTOOLZ,
      'return reduce(operator.getitem, keys, coll)',
      'for key in keys:\n            coll = coll[key]\n        return coll',
    ],
  ],
};
