import fc from 'fast-check';

// Few names and few statements, so that shadowing and identical branches come up often.
const name = fc.constantFrom('v', 'w');
const operand = fc.constantFrom('a', 'b', 'a', 'v', 'next()', 'next()', 'o.p');

const comparison = fc.oneof(
  operand,
  operand.map((text) => `!${text}`),
  fc.tuple(operand, fc.constantFrom('===', '!=', '<', '>='), operand).map((parts) => parts.join(' ')),
);

const condition = fc.oneof(
  { weight: 4, arbitrary: comparison },
  fc.tuple(comparison, fc.constantFrom('&&', '||', '??'), comparison).map((parts) => parts.join(' ')),
  fc.tuple(comparison, comparison).map(([left, right]) => `!(${left} && ${right})`),
);

const simple = fc.oneof(
  { weight: 4, arbitrary: fc.constantFrom('log(1)', 'log(v)', 'log(w, a)', 'v = true', 'v = false', 'v = next()') },
  { weight: 3, arbitrary: fc.constantFrom('return', 'return true', 'return false', 'return v', 'throw 1') },
  { weight: 2, arbitrary: fc.constantFrom('break', 'continue', 'continue outer', 'break outer') },
  fc.constantFrom('[1].forEach(log)', '(log)(2)', 'log(`x\n      y`)', 'later(() => v)', 'log(a ? a : b)', '// note'),
  condition.map((test) => `log(${test} ? false : true)`),
  fc.tuple(fc.constantFrom('let', 'const', 'let', 'var'), name).map(([kind, id]) => `${kind} ${id} = next()`),
);

const { block } = fc.letrec((tie) => ({
  block: fc.array(tie('statement'), { maxLength: 3, minLength: 0, size: 'max' }),
  branch: fc.oneof(fc.tuple(tie('statement')), fc.array(tie('statement'), { maxLength: 3 })),
  if: fc.record({
    test: condition,
    yes: tie('branch'),
    no: fc.option(fc.oneof({ weight: 5, arbitrary: tie('branch') }, fc.constant('same')), { freq: 2 }),
    braces: fc.constantFrom(true, true, false),
  }),
  statement: fc.oneof(
    { maxDepth: 4, depthSize: 'large' },
    { weight: 6, arbitrary: simple },
    { weight: 6, arbitrary: tie('if') },
    fc.record({ wrap: fc.constantFrom('loop', 'loop', 'try', 'switch', 'function'), body: tie('block') }),
  ),
}));

const indented = (lines) => lines.map((line) => `  ${line}`);

function printSimple(text, place) {
  if (text.startsWith('//')) return [text];
  const jumpsOut = /^(break|continue)/.test(text) && !place.inLoop;
  const valued = /^return ./.test(text) && !place.values;
  return [(jumpsOut || valued ? 'return' : text) + place.semicolon];
}

function printIf({ test, yes, no, braces }, place) {
  const otherwise = no === 'same' ? yes : no;
  const isShort = (body) => body.length === 1 && !/^(let|const|\/\/)/.test(typeof body[0] === 'string' ? body[0] : '');
  if (!braces && isShort(yes) && (!otherwise || isShort(otherwise))) {
    const rest = otherwise ? ['else', ...indented(print(otherwise, place))] : [];
    return [`if (${test})`, ...indented(print(yes, place)), ...rest];
  }
  const first = [`if (${test}) {`, ...indented(print(yes, place))];
  if (!otherwise) return [...first, '}'];
  const [head, ...tail] = print(otherwise, place);
  if (!braces && otherwise.length === 1 && otherwise[0].test) return [...first, `} else ${head}`, ...tail];
  return [...first, '} else {', ...indented(print(otherwise, place)), '}'];
}

function printWrapped({ wrap, body }, place) {
  const inner = (changes = {}) => indented(print(body, { ...place, ...changes }));
  if (wrap === 'try') return ['try {', ...inner(), '} catch (w) {', ...inner(), '}'];
  if (wrap === 'function') return ['function w() {', ...inner({ inLoop: false }), '}'];
  if (wrap === 'switch')
    return ['switch (next()) {', '  case 0:', ...indented(inner()), '  case 1:', ...indented(inner()), '}'];
  return [`${place.inLoop ? '' : 'outer: '}for (const i of [0, 1]) {`, ...inner({ inLoop: true }), '}'];
}

function print(statements, place) {
  return statements.flatMap((node) => {
    if (typeof node === 'string') return printSimple(node, place);
    return node.wrap ? printWrapped(node, place) : printIf(node, place);
  });
}

/** The source of a function `f(a, b)`. Some are not valid programs. */
export const program = fc
  .record({ body: block, semicolon: fc.constantFrom(';', ';', ''), values: fc.boolean(), loop: fc.boolean() })
  .map(({ body, loop, ...place }) => {
    const lines = print(loop ? [{ wrap: 'loop', body }] : body, place);
    return ['function f(a, b) {', ...indented(lines), '}', ''].join('\n');
  });

const VALUES = [0, 1, Number.NaN, undefined, null, '', 'text', true, false, 2];

/** Undefined if the text does not compile; else a function from a seed to everything that a call of `f` did. */
export function tracer(text) {
  let load;
  try {
    load = new Function(
      'log',
      'next',
      'later',
      'o',
      `let v = 'outer v', w = 'outer w';\n${text}\nreturn [f, () => [v, w]];`,
    );
  } catch {
    return undefined;
  }
  return (seed) => {
    const trace = [];
    const closures = [];
    let state = seed;
    const draw = (why) => {
      state = (state * 48271 + 11) % 2147483647;
      trace.push(why);
      return VALUES[state % VALUES.length];
    };
    const show = (value) => (typeof value === 'function' ? 'function' : `${typeof value} ${value?.name ?? value}`);
    const attempt = (action) => {
      try {
        trace.push(`returned ${show(action())}`);
      } catch (error) {
        trace.push(`threw ${show(error)}`);
      }
    };
    const log = (...values) => void trace.push(values.map(show).join());
    const object = Object.defineProperty({}, 'p', { get: () => draw('get') });
    const [f, outer] = load(
      log,
      () => draw('next'),
      (closure) => void closures.push(closure),
      object,
    );
    attempt(() => f(draw('a'), draw('b')));
    for (const closure of closures) attempt(closure);
    return [...trace, ...outer().map(show)];
  };
}
