import { z } from 'zod';
import { resolvedProfileSchema } from '../profile/index.js';
import { valuesSchema } from '../ratchet/index.js';
import { originSchema } from '../workspace/project.js';
import { deadEndSchema } from './change.js';

export const ROLES = ['measurer', 'analyzer', 'proposer', 'reviewer'] as const;
export type Role = (typeof ROLES)[number];

/** Who answers a run's agent tasks. */
export const agentChoiceSchema = z.object({
  /** `builtin`, `command`, `mcp` for whichever model is connected, or the name of a model backend. */
  name: z.string(),
  command: z.string().optional(),
  models: z.partialRecord(z.enum(ROLES), z.string().optional()).optional(),
  base_url: z.string().optional(),
});
export type AgentChoice = z.infer<typeof agentChoiceSchema>;

export const usesModel = ({ name }: AgentChoice): boolean => name !== 'builtin' && name !== 'command';

/** All that is fixed when a run starts. */
export const settingsSchema = z.object({
  run_id: z.string(),
  /** The trail is under KAIZEN_HOME. */
  user: z.boolean(),
  /** Only for such a run: any other finds its project above its trail. */
  project: z.string().optional(),
  /** With the overrides applied. */
  profile: resolvedProfileSchema,
  /** The path starts from the project, KAIZEN_HOME or kaizen's package, by its origin. One outside these is absolute. */
  profile_file: z.object({ origin: z.enum(['path', 'project', 'user', 'bundled']), path: z.string() }).optional(),
  /** The hashes of the profile's files, by their path in its folder. */
  pins: z.record(z.string(), z.string()),
  scope_overrides: z.array(z.string()),
  agent: agentChoiceSchema,
  candidates: z.number(),
  /** The wish that the run began with. */
  goal: z.string().optional(),
  /** Spent patience moves on to the next hot spot. */
  keep_going: z.boolean().optional(),
  /** The moment by which the run has ended. */
  until: z.string().optional(),
  /** The project's CLAUDE.md and AGENTS.md, and the lessons of earlier runs, as they were at the start. */
  instructions: z.string().optional(),
  lessons: z.string().optional(),
  /** Absent in place. */
  origin: originSchema.optional(),
  previous: z.object({ run_id: z.string(), current: valuesSchema, measurer_hash: z.string().nullable() }).optional(),
  /** A run whose unmerged branch this one starts from. */
  builds_on: z.string().optional(),
  schedule: z.string().optional(),
  /** Its gains go to a pull request, on a branch of this name. Its commands get no forge's token. */
  pr: z.string().optional(),
  /** The changes of a pull request that was closed unmerged. */
  dead_ends: z.array(deadEndSchema).optional(),
  warnings: z.array(z.string()),
});
export type Settings = z.infer<typeof settingsSchema>;

export const branchOf = ({ run_id }: Settings): string => `kaizen/${run_id}`;
