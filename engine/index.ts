// What front ends use of the engine. Runs are started, and projects measured, through wiring/.

export { KaizenError } from './errors.js';

// A run: where it is, answering its tasks, and ending it.

export type { TaskKind } from './loop/tasks.js';
export { documentsOf, openTasks, openWorkspace, readerFor, requestStop, summaryOf, untilFree } from './run/access.js';
export { answerTask, OwnProposal, type Receipt } from './run/answers.js';
export { Interrupt } from './run/clock.js';
export { parseDraft, tryDraft } from './run/drafts.js';
export type { Person } from './run/driver.js';
export { type Merged, mergeRun } from './run/merge.js';
export { Run } from './run/run.js';
export { type Claim, verifyRun } from './run/verify/index.js';
export { steer } from './run/wishes.js';
export { type Answer, type Proposal, parseAnswer } from './tasks/answers.js';
export type { Task } from './tasks/ask.js';
export type { DraftResult } from './trial/draft.js';
export type { Reader } from './workspace/reader.js';

// Finding runs, and what they recorded.

export type { RunEvent } from './loop/events.js';
export type { HotSpot, Measurement } from './measure/contract.js';
export type { Values } from './ratchet/index.js';
export { answersIn, fateOf, tasksIn } from './trail/answers.js';
export type { Summary } from './trail/records.js';
export { findRun, journaledRuns, readSummary } from './trail/runs.js';

// The project.

export { findGuards } from './workspace/guards.js';
export { findProject, gitRootOf, realFolder } from './workspace/project.js';
export { projectPattern } from './workspace/scope.js';

// Wording that front ends share.

export { type Progress, progressLine } from './run/progress.js';
export { hotSpotLines } from './tasks/brief.js';
export { ITERATION_HEADING } from './tasks/iteration.js';
export { formatNumber, PHASES, phaseIndex } from './trail/history/words.js';
export { kpiTable, nextCommands, outcomeOf, reportFacts } from './trail/report.js';
