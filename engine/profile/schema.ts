import { z } from 'zod';
import { templateSchema } from './commit-template.js';
import {
  autonomy,
  choice,
  command,
  filled,
  flag,
  list,
  number,
  projectPath,
  section,
  text,
  threshold,
  whole,
} from './fields.js';
import { knobsField } from './knobs.js';
import { kpiNameFault, nameFault, patternFault } from './values.js';

/** Node's timers overflow at 24 days. */
const MOST_SECONDS = 2_000_000;

/** Each step of a chain that gains is tried once more, left out. */
export const MOST_LOOKAHEAD = 20;

const positive = (what: string) => number(`write a number of ${what} above 0`, (schema) => schema.positive());
const seconds = number(`write a number of seconds above 0, ${MOST_SECONDS} at most`, (schema) =>
  schema.positive().max(MOST_SECONDS),
);
const note = text.optional().describe('A note for people and agents.');

const kpi = section({
  name: filled('write the name that the measurer prints, such as parse_ms', kpiNameFault).describe(
    'The name that the measurer prints.',
  ),
  description: text.default('').describe('What the number means.'),
  direction: choice('minimize', 'maximize').describe('Which way is better.'),
  unit: text.default('').describe('Free text. "custom" on a user-reported KPI has it set up when the run starts.'),
  measurement_method: choice('automated', 'user-reported', 'hybrid')
    .default('automated')
    .describe('Measured, asked of a person, or measured and then confirmed by a person.'),
  formula: text.optional().describe('Words for people and agents; never evaluated.'),
  epsilon: threshold.optional().describe('The smallest gain that counts. Default: convergence.epsilon.'),
  tolerance: threshold.optional().describe("The smallest loss that counts. Default: this KPI's epsilon."),
  observational: flag.default(false).describe('Tracked and shown, but never decides.'),
  pattern: filled("write a regular expression, such as 'took ([\\d.]+)'", patternFault)
    .optional()
    .describe("A regular expression that captures the number in the command's output."),
  target: number("write a number in the KPI's unit").optional().describe('The run stops when every target is reached.'),
});

const source = section({
  type: choice('session_transcripts', 'config', 'git_history', 'memory', 'user_provided').describe('What it is.'),
  path: text.optional().describe('A file, folder or glob; may hold ~ and {project}.'),
  command: text.optional().describe('A command whose output is the source.'),
  description: note,
});

const measurement = section({
  command: command.optional().describe('A command that prints the KPIs.'),
  builtin: filled('write the name of a built-in measurer').optional().describe('A measurer that ships with kaizen.'),
  tool_generation: flag.default(false).describe('Have an agent write the measurer.'),
  language: choice('python', 'typescript').default('python').describe('The language of a generated measurer.'),
  timeout: seconds.optional().describe('Seconds that one measurement may take.'),
  profiler: z
    .union([
      choice('auto', 'off'),
      section({ command: command.describe('Runs the benchmark, and prints folded stacks or a pprof profile.') }),
    ])
    .optional()
    .describe('Finds the hot spots of a time. Default: auto, which profiles Node and Python, where a KPI is a time.'),
  decision_seconds: seconds
    .optional()
    .describe(
      'Seconds of sampling for one decision on a noisy KPI. Default: 180, or the time of 30 pairs if that is longer.',
    ),
  max_pairs: whole(1, 1000)
    .optional()
    .describe(
      'The most pairs of samples for one decision on a noisy KPI. By itself, it takes the place of the time limit.',
    ),
});

const guard = z.union([
  command,
  section({
    name: text.optional().describe('Shown in reports. Default: the command.'),
    command: command.describe('Must exit 0.'),
    description: note,
  }),
]);

const target = z.union([
  projectPath,
  section({ path: projectPath.describe("A file, folder or glob, from the project's root."), description: note }),
]);

const SCOPE_FIX = 'list what may change, as in "mutation_targets: {defaults: [src]}"';

const mutationTargets = section({
  defaults: list(target, SCOPE_FIX).describe('What may change.'),
  immutable: list(target)
    .default([])
    .describe('What may never change. A pattern without a slash matches at any depth.'),
});

const outsidePath = filled('write a path, such as ~/datasets');

const sandbox = z.union([
  flag,
  section({
    network: flag.optional().describe("Commands can reach the network, and this machine's own servers."),
    read: list(outsidePath).optional().describe('More files and folders to read. From the project, or from ~ or /.'),
    write: list(outsidePath).optional().describe('More to write. What is written there reaches later samples.'),
    env: list(filled('write the name of a variable, such as GH_TOKEN'))
      .optional()
      .describe('Forge tokens that commands get, such as GH_TOKEN.'),
  }),
]);

const behaviour = z.union([
  choice('same', 'any'),
  section({
    command: command.optional().describe('Its output and exit code must not change either.'),
    tolerance: number('write a share from 0 to 1, such as 1e-6', (schema) => schema.min(0).max(1))
      .optional()
      .describe('How far two floats may differ, relative to their size. Default: 1e-9.'),
  }),
]);

export const frontMatter = section({
  name: filled('write one, such as "name: parser-speed"', nameFault).describe('Part of each run id and branch name.'),
  description: text.default('').describe('What the profile is for, in a line.'),
  version: text.default('1.0.0').meta({ type: ['string', 'number'], description: 'Recorded with each run.' }),
  strategy: choice('greedy', 'multi-objective')
    .optional()
    .describe('How a change is judged. Default: greedy with one deciding KPI, else multi-objective.'),
  autonomy: autonomy
    .default('supervised')
    .describe(
      'A person approves each proposal (supervised), none (autonomous), or those after the first N (hybrid(N)).',
    ),
  iteration_budget: whole(0).default(10).describe('The most iterations; 0 is no limit.'),
  convergence: section({
    epsilon: threshold
      .default('0')
      .describe('The smallest gain that counts, for KPIs without their own: a number, or a share such as 2%.'),
    patience: whole(1).default(3).describe('The run stops after this many iterations in a row without a keep.'),
    lookahead: whole(0, MOST_LOOKAHEAD)
      .optional()
      .describe('For how many iterations a change that gains too little stands, as a base for the next. Default: 0.'),
  })
    .prefault({})
    .describe('When a run has nothing more to gain.'),
  initial_state: section({
    capture_strategy: choice('automatic', 'manual', 'hybrid')
      .default('automatic')
      .describe('Who collects the sources.'),
    sources: list(source).default([]).describe('Summarised for the agents.'),
  })
    .prefault({})
    .describe('Background for the agents.'),
  measurement: measurement.prefault({}).describe('Where the numbers come from.'),
  kpis: list(kpi, 'list at least one, as in "kpis: [{name: parse_ms, direction: minimize}]"').describe(
    'The numbers to improve.',
  ),
  guards: z
    .union([choice('auto', 'none'), list(guard)])
    .default([])
    .describe('Commands that must pass after each change; "auto" finds the build, type check and tests.'),
  holdout: z
    .union([command, section({ command: command.describe('Prints the same KPIs, from other inputs.') })])
    .optional()
    .describe('A measurement that agents never see, and that a keep must not make worse.'),
  behaviour: behaviour
    .optional()
    .describe('With "same", old and new code must agree on recorded calls and their variations. Default: any.'),
  mutation_targets: z
    .preprocess(
      (value) => (typeof value === 'string' || Array.isArray(value) ? { defaults: value } : (value ?? {})),
      mutationTargets,
    )
    .describe('The scope of changes.'),
  knobs: knobsField,
  workspace: section({
    mode: choice('worktree', 'in-place').default('worktree').describe("A git worktree, or the project's own files."),
    setup: command.optional().describe('Prepares a new worktree, such as npm ci.'),
    link: list(projectPath)
      .optional()
      .describe(
        'Ignored files and folders to share with the worktree by a link. Dependency folders are copied instead.',
      ),
    copy: list(projectPath)
      .optional()
      .describe('Ignored files to copy into the worktree, such as .env. No model sees them.'),
  })
    .prefault({})
    .describe('Where the run works.'),
  commit: z
    .preprocess(
      (value) => (typeof value === 'string' ? { message: value } : value),
      section({
        message: templateSchema.describe(
          'The subject, with {title}, {profile}, {iteration}, {run} and {kpi}. The deltas and trailers follow it.',
        ),
      }),
    )
    .optional()
    .describe("How kept commits are worded. Default: the settings' own, else to suit commitlint, else kaizen's."),
  sandbox: sandbox.optional().describe('Runs measurers and guards under bubblewrap: true, or what they may also do.'),
  limits: section({
    minutes: positive('minutes').optional().describe('The longest that a run may take.'),
    usd: positive('US dollars').optional().describe('The most that its agents may cost.'),
    tokens: whole(1).optional().describe('The most tokens that its agents may use.'),
    tries: whole(0).optional().describe('How often a proposer may try a draft in one iteration. Default: 5.'),
    changed_lines: whole(1).optional().describe('The largest change that one iteration may make.'),
  })
    .prefault({})
    .describe('None by default, except on tries.'),
  connectors: section({
    required: list(text).optional().describe('Not used.'),
    optional: list(text).optional().describe('Not used.'),
  })
    .optional()
    .describe('Accepted and not used: the engine orders the phases itself.'),
});

export type FrontMatter = z.output<typeof frontMatter>;

/** The front matter in its usual spelling, for editors. Stricter than the parser, which also reads `Minimize`. */
export function profileJsonSchema(): Record<string, unknown> {
  const schema = z.toJSONSchema(frontMatter, {
    target: 'draft-7',
    io: 'input',
    override: ({ zodSchema, jsonSchema }) => {
      if (zodSchema instanceof z.ZodObject) jsonSchema.additionalProperties = false;
      // zod leaves out the default of a field that it converts from text.
      if (zodSchema instanceof z.ZodDefault) jsonSchema.default = zodSchema.def.defaultValue;
    },
  });
  // Knobs bring their own scope.
  const required = schema.required?.filter((key) => key !== 'mutation_targets');
  const anyOf = [{ required: ['mutation_targets'] }, { required: ['knobs'] }];
  return { title: 'Front matter of a kaizen PROFILE.md', ...schema, required, anyOf };
}
