import { formatDiagnostic, parseProfile } from '../../engine/profile/index.js';

export const FULL = `---
name: parser-speed
description: "Make the café’s parser faster — a lot"
version: 1.0
strategy: multi-objective
autonomy: hybrid(3)
iteration_budget: 12
convergence: {epsilon: 2%, patience: 4}
initial_state:
  capture_strategy: hybrid
  sources:
    - {type: git_history, command: git log --oneline -50, description: recent work}
    - {type: user_provided, path: ""}
    - {type: memory, path: "~/.claude/projects/{project}/memory/"}
measurement:
  command: npm run bench
  tool_generation: false
  language: typescript
  timeout: 90
  max_pairs: 20
kpis:
  - name: parse_ms
    description: Time to parse the corpus
    direction: minimize
    unit: ms
    formula: total / files
    tolerance: 0.7%
    pattern: 'took ([\\d.]+)'
    target: 40
  - {name: score, direction: maximize, epsilon: 0.5, measurement_method: user-reported, unit: custom}
  - {name: bytes, direction: minimize, observational: true}
guards:
  - {name: tests, command: npm test}
  - npm run lint
holdout: {command: npm run bench:hidden}
mutation_targets:
  defaults:
    - {path: src/**, description: the parser}
    - lib
  immutable: [{path: "*.lock"}, .git/**]
workspace: {mode: in-place, setup: npm ci, link: [node_modules]}
limits: {minutes: 120, usd: 2.5, tokens: 900000, changed_lines: 400}
connectors: {required: ["~~sequential-thinking"], optional: []}
---

Parsing is most of a build.

## PROPOSE Phase

Start with the lexer.
`;

const LEAST = { name: 'speed', kpis: '[{name: ms, direction: minimize}]', mutation_targets: '{defaults: [src]}' };

/** The smallest profile, with keys replaced or added from line 5 on. */
export function profileText(keys = {}, body = '') {
  const lines = Object.entries({ ...LEAST, ...keys }).map(([key, value]) => `${key}: ${value}`);
  return `---\n${lines.join('\n')}\n---\n${body}`;
}

export const parse = (source) => parseProfile(source, 'P.md');
export const messages = (source) => parse(source).diagnostics.map(formatDiagnostic);
