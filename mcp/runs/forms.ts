import type { Run, Task } from '../../engine/index.js';
import { reportedKpis } from '../../engine/profile/index.js';
import type { Form } from '../call.js';

type Fields = Form['requestedSchema']['properties'];
type Filled = Record<string, string | number | boolean | string[] | undefined>;

/** A form's flat fields, and how to build the nested answer from them. */
interface Layout {
  fields: Fields;
  required: string[];
  answerOf(filled: Filled): object;
  /** The answer if the person declines the form. Without one, the run pauses. */
  onDecline?: object;
}

const text = (title: string, description?: string) => ({ type: 'string' as const, title, description });

const approval = (task: Task, run: Run): Layout => ({
  fields: {
    approved: { type: 'boolean', title: task.kind === 'approve' ? 'Approve' : 'Keep it', default: true },
    note: text('Note', 'If you say no, the proposer is told why'),
    ...(!run.state.profile.is_process && {
      release: { type: 'boolean', title: 'Run the rest without asking', default: false },
    }),
  },
  required: ['approved'],
  answerOf: ({ approved, note, release }) => ({ approved, note: note || undefined, release }),
  onDecline: { approved: false },
});

function values(task: Task, run: Run): Layout {
  const kpis = reportedKpis(run.state.profile);
  const { measured } = run.state.tasks.find(({ id }) => id === task.id) ?? {};
  // A KPI may be named "note", but no KPI's name has a space in it.
  const note = kpis.some(({ name }) => name === 'note') ? 'your note' : 'note';
  const numbers = kpis.map(({ name, unit, description }) => [
    name,
    { type: 'number', title: unit ? `${name} (${unit})` : name, description, default: measured?.[name] },
  ]);
  return {
    fields: { ...Object.fromEntries(numbers), [note]: text('Note', 'What you saw') },
    required: kpis.filter(({ observational }) => !observational).map(({ name }) => name),
    answerOf: (filled) => ({
      kpis: Object.fromEntries(kpis.map(({ name }) => [name, filled[name]])),
      note: filled[note] || undefined,
    }),
  };
}

function setUp(): Layout {
  const kpiFields = (suffix: string, which: string): Fields => ({
    [`name${suffix}`]: text(`${which}: name`, 'One word, such as lead_time'),
    [`direction${suffix}`]: { type: 'string', title: `${which}: direction`, enum: ['minimize', 'maximize'] },
    [`unit${suffix}`]: text(`${which}: unit`),
    [`epsilon${suffix}`]: text(`${which}: the least change that is more than chance`, 'Such as 0.5 or 5%'),
  });
  return {
    fields: {
      process: text('The process', 'In a sentence or two'),
      documents: text('Its documents', 'Paths, with commas between them'),
      ...kpiFields('', 'KPI'),
      ...kpiFields('_2', 'Second KPI, if any'),
    },
    required: ['process', 'name', 'direction'],
    answerOf: (filled) => ({
      process: filled.process,
      documents: String(filled.documents ?? '')
        .split(',')
        .filter((path) => path.trim()),
      kpis: ['', '_2']
        .filter((suffix) => filled[`name${suffix}`])
        .map((suffix) => ({
          name: filled[`name${suffix}`],
          direction: filled[`direction${suffix}`],
          unit: filled[`unit${suffix}`] ?? '',
          epsilon: filled[`epsilon${suffix}`] || undefined,
        })),
    }),
  };
}

const change = (): Layout => ({
  fields: {
    title: text('The change, in a line', 'Leave it empty if you have none'),
    rationale: text('Why it should help'),
    path: text('The document to change'),
    old: text('The passage to replace', 'Leave it empty to write the whole document'),
    new: text('The new text'),
    plan: text('The plan', 'Who does what, from when'),
    review_date: text('When its effect will show', 'YYYY-MM-DD, or such as "3 weeks"'),
  },
  required: [],
  answerOf: ({ title, rationale = '', path, old, new: replacement = '', plan, review_date }) =>
    title
      ? {
          title,
          rationale,
          plan,
          review_date,
          edits: [old ? { path, old, new: replacement } : { path, content: replacement }],
        }
      : { no_proposal: 'the person had no change to propose' },
});

const LAYOUTS: Partial<Record<Task['kind'], (task: Task, run: Run) => Layout>> = {
  report_values: values,
  set_up: setUp,
  propose: change,
};

export function formFor(task: Task, run: Run): { form: Form } & Pick<Layout, 'answerOf' | 'onDecline'> {
  const { fields, required, ...reading } = (LAYOUTS[task.kind] ?? approval)(task, run);
  return {
    form: { message: task.brief, requestedSchema: { type: 'object', properties: fields, required } },
    ...reading,
  };
}
