import { readFileSync } from 'node:fs';
import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { profileJsonSchema } from '../../engine/profile/index.js';
import { FULL, parse, profileText } from './samples.js';

const absolute = (amount) => ({ kind: 'absolute', amount });
const share = (amount) => ({ kind: 'share', amount });

describe('a valid profile', () => {
  it('gets every default', () => {
    expect(parse(profileText())).toStrictEqual({
      written: { patience: false, knobs: [] },
      diagnostics: [],
      profile: {
        name: 'speed',
        description: '',
        version: '1.0.0',
        strategy: 'greedy',
        autonomy: 'supervised',
        iteration_budget: 10,
        convergence: { epsilon: 0, patience: 3 },
        initial_state: { capture_strategy: 'automatic', sources: [] },
        measurement: { tool_generation: false, language: 'python' },
        kpis: [
          {
            name: 'ms',
            description: '',
            direction: 'minimize',
            unit: '',
            measurement_method: 'automated',
            observational: false,
            epsilon: absolute(0),
            tolerance: absolute(0),
          },
        ],
        guards: [],
        mutation_targets: { defaults: ['src'], immutable: [] },
        workspace: { mode: 'worktree' },
        limits: {},
        mission: '',
        guidance: {},
      },
    });
  });

  it('keeps what is written', () => {
    const { profile, diagnostics } = parse(FULL);
    expect(diagnostics).toEqual([]);
    expect(profile).toMatchObject({
      version: '1.0',
      autonomy: 'hybrid(3)',
      iteration_budget: 12,
      convergence: { epsilon: '2%', patience: 4 },
      measurement: { command: 'npm run bench', timeout: 90, max_pairs: 20, language: 'typescript' },
      kpis: [
        { epsilon: share(0.02), tolerance: share(0.007), pattern: 'took ([\\d.]+)', target: 40 },
        { epsilon: absolute(0.5), tolerance: absolute(0.5), measurement_method: 'user-reported' },
        { observational: true },
      ],
      guards: [
        { name: 'tests', command: 'npm test' },
        { name: 'npm run lint', command: 'npm run lint' },
      ],
      holdout: { command: 'npm run bench:hidden' },
      mutation_targets: { defaults: ['src/**', 'lib'], immutable: ['*.lock', '.git/**'] },
      workspace: { mode: 'in-place', setup: 'npm ci', link: ['node_modules'] },
      limits: { minutes: 120, usd: 2.5, tokens: 900000, changed_lines: 400 },
    });
  });

  it.each([
    [true, 'greedy'],
    [false, 'multi-objective'],
  ])('counts only deciding KPIs for its strategy (observational: %s)', (observational, strategy) => {
    const kpis = `[{name: a, direction: minimize}, {name: b, direction: minimize, observational: ${observational}}]`;
    expect(parse(profileText({ kpis })).profile.strategy).toBe(strategy);
  });

  it.each([
    ['guards', 'Auto', 'auto'],
    ['guards', 'none', []],
    ['guards', '', []],
    ['guards', '[{command: true}]', [{ name: 'true', command: 'true' }]],
    ['guards', 'make check', [{ name: 'make check', command: 'make check' }]],
    ['holdout', 'make hidden', { command: 'make hidden' }],
    ['mutation_targets', '[src]', { defaults: ['src'], immutable: [] }],
    [
      'mutation_targets',
      "{defaults: 'src\\*.ts', immutable: 'a/\\[id\\]'}",
      { defaults: ['src/*.ts'], immutable: ['a/\\[id\\]'] },
    ],
    ['version', '1.10', '1.10'],
    ['name', '007', '007'],
  ])('reads %s: %s', (key, written, value) => {
    expect(parse(profileText({ [key]: written })).profile[key]).toEqual(value);
  });

  it('follows anchors and merges', () => {
    const kpis = '[&a {name: a, direction: maximize, epsilon: 1}, {<<: *a, name: b}]';
    expect(parse(profileText({ kpis })).profile.kpis[1]).toMatchObject({
      name: 'b',
      direction: 'maximize',
      epsilon: absolute(1),
    });
  });

  it('sorts guidance by phase, and leaves the rest to the mission', () => {
    const body =
      '# Title\nWhy.\n## bootstrap special handling\nA\n### Apply\nB\n```md\n## VERIFY\n```\n## Phase 2: Analyse\nC\n## Measurement notes\nD\n## ANALYZE\nE\n## APPLY\n';
    const { mission, guidance } = parse(profileText({}, body)).profile;
    expect(mission).toBe('# Title\nWhy.\n## Measurement notes\nD');
    expect(guidance).toEqual({ bootstrap: 'A\n### Apply\nB\n```md\n## VERIFY\n```', analyze: 'C\nE' });
  });
});

describe('a file as people save it', () => {
  const habits = [
    (text) => text.replaceAll('minimize', 'Minimize'),
    (text) => text.replace('hybrid(3)', 'Hybrid (3)'),
    (text) => text.replace('2%', '2 %'),
    (text) => text.replace('user-reported', 'User Reported').replace('in-place', 'in_place'),
    (text) => text.replace(/: (12|90|40|true)\b/g, ': "$1"'),
    (text) => text.replace('false', 'No'),
    (text) => text.replaceAll('---', '--- '),
    (text) => text.replace(/^ {2}/gm, '\u00a0\u00a0'),
    (text) => `\n \n${text}`,
    (text) => text.replaceAll('\n', '\r\n'),
  ];
  const encodings = [
    (text) => text,
    (text) => `\uFEFF${text}`,
    (text) => Buffer.from(`\uFEFF${text}`),
    (text) => Buffer.from(`\uFEFF${text}`, 'utf16le'),
    (text) => Buffer.from(text, 'utf16le').swap16(),
    (text) => Buffer.from(text.replace('’', '\x92').replace('—', '\x97'), 'latin1'),
  ];

  it('gives the same profile as a clean one', () => {
    const clean = parse(FULL);
    const property = fc.property(fc.subarray(habits), fc.constantFrom(...encodings), (chosen, encode) => {
      expect(parse(encode(chosen.reduce((text, habit) => habit(text), FULL)))).toEqual(clean);
    });
    fc.assert(property, { seed: 1, numRuns: 100 });
  });

  it('gives a profile or an error inside the file, however it is damaged', () => {
    const scrap = fc.constantFrom(...'{}[]:-*&!|>\'"#\n\t ,%?', '', '~', '<<: ', '- ', '\n---\n', '__proto__: ');
    const damage = fc.array(fc.tuple(fc.nat(FULL.length), fc.nat(12), scrap), { minLength: 1, maxLength: 3 });
    const property = fc.property(damage, (cuts) => {
      const text = cuts.reduce((whole, [at, length, put]) => whole.slice(0, at) + put + whole.slice(at + length), FULL);
      const { profile, diagnostics } = parse(text);
      expect(diagnostics.some(({ severity }) => severity === 'error')).toBe(profile === undefined);
      for (const { line, message } of diagnostics) {
        expect(line).toBeLessThanOrEqual(text.split('\n').length);
        expect(message).toMatch(/^[^\n]+; [^\n]+$/);
        expect(message).not.toMatch(/Invalid input|Too (small|big)|undefined/);
      }
    });
    fc.assert(property, { seed: 2, numRuns: 300 });
  });
});

it('ships the JSON Schema that the code yields (`vitest run tests/profile -u` writes it anew)', async () => {
  const file = new URL('../../profiles/profile.schema.json', import.meta.url);
  const schema = profileJsonSchema();
  expect(schema.required).toEqual(['name', 'kpis']);
  // The formatter lays the file out in its own way, so only a difference in content counts.
  const shipped = readFileSync(file, 'utf8');
  const same = JSON.stringify(JSON.parse(shipped)) === JSON.stringify(schema);
  await expect(same ? shipped : `${JSON.stringify(schema, null, 2)}\n`).toMatchFileSnapshot(
    '../../profiles/profile.schema.json',
  );
});
