// Which folder may import which. `npm run lint` checks it, for type imports and `import()` too.

/**
 * Top to bottom. A part may import itself and the layers below it: not its neighbours in the same layer, and nothing
 * above. A part is a folder or a file. Where one part lies inside another, a file belongs to the inner one.
 */
const LAYERS = [
  ['cli/', 'index.ts'],
  ['mcp/', 'daemon/', 'dashboard/', 'fleet/'],
  ['pages/'],
  ['wiring/'],
  ['profiles/'],
  ['agents/'],
  ['engine/index.ts'],
  ['engine/run/'],
  ['engine/phases/'],
  ['engine/trial/'],
  ['engine/reported/'],
  ['engine/tasks/'],
  ['engine/trail/'],
  ['engine/loop/'],
  ['engine/measure/'],
  ['engine/checks/'],
  ['engine/behaviour/', 'engine/knobs/'],
  ['engine/workspace/'],
  ['engine/profile/'],
  ['engine/ratchet/'],
  ['engine/process/'],
  ['engine/system/'],
  ['engine/errors.ts'],
];

/** Other folders may import only the `index.ts` of these. */
const INDEX_ONLY = ['mcp/', 'daemon/', 'dashboard/', 'fleet/'];

const FRONT_ENDS = ['cli/', 'index.ts', 'mcp/', 'daemon/', 'dashboard/', 'fleet/', 'pages/'];

/** All that front ends may import of the engine. */
const ENGINE_INTERFACE = [
  'engine/index.ts',
  // For the forms in which people write a profile, or report values.
  'engine/profile/index.ts',
  'engine/reported/index.ts',
  // These know nothing of runs.
  'engine/errors.ts',
  'engine/system/',
  'engine/process/',
  // For the browser, which cannot load engine/index.ts.
  'engine/trail/history/views.ts',
  'engine/trail/history/words.ts',
];

/** Not part of the product. They may import anything, and the product may not import them. */
const UNCHECKED = [
  'node_modules/',
  'dist/',
  'tests/',
  'bench/',
  'trials/',
  'scripts/',
  'examples/',
  'vitest.config.ts',
];

const PARTS = LAYERS.flat();

function filesOf(part) {
  const inner = PARTS.filter((other) => other !== part && other.startsWith(part));
  return `^${inner.map((other) => `(?!${other})`).join('')}${part}`;
}

const layerRules = LAYERS.flatMap((layer, index) =>
  layer.map((part) => ({
    name: `layers: ${part}`,
    comment: `${part} may import only itself and the layers below it in .dependency-cruiser.mjs. Move what is shared down.`,
    from: { path: filesOf(part) },
    to: { dependencyTypes: ['local'], pathNot: [part, ...LAYERS.slice(index + 1).flat()].map(filesOf) },
  })),
);

const indexRules = INDEX_ONLY.map((folder) => ({
  name: 'import-only-the-index',
  comment: `Outside ${folder}, import only ${folder}index.ts.`,
  from: { pathNot: `^${folder}` },
  to: { path: `^${folder}(?!index\\.ts$)` },
}));

const otherRules = [
  {
    name: 'engine-interface',
    comment: 'Front ends use engine/index.ts. Export it there, or move the work into wiring/.',
    from: { path: FRONT_ENDS.map((part) => `^${part}`) },
    to: { path: '^engine/', pathNot: ENGINE_INTERFACE.map((part) => `^${part}`) },
  },
  {
    name: 'no-circles',
    comment: 'These files import each other. Move what they share into a file that imports neither.',
    from: {},
    to: { circular: true },
  },
  {
    name: 'every-file-in-a-layer',
    comment: 'Add the folder of this file to LAYERS in .dependency-cruiser.mjs.',
    from: { pathNot: PARTS.map(filesOf) },
    to: { dependencyTypes: ['local'] },
  },
  {
    name: 'no-unresolved',
    comment: 'This import leads to no file, so the other rules cannot check it.',
    from: {},
    to: { couldNotResolve: true, path: '^\\.' },
  },
];

export default {
  forbidden: [...layerRules, ...indexRules, ...otherRules].map((rule) => ({ ...rule, severity: 'error' })),
  options: {
    tsPreCompilationDeps: true,
    doNotFollow: { path: [...UNCHECKED.map((path) => `^${path}`), '^\\.\\w'] },
  },
};
