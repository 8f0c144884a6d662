import { schemaForModels } from '../../engine/tasks/answers.js';
import { draftSchema } from '../../engine/trial/draft.js';

/** The tool with which a model tries a draft, for every backend. */
export const TRY_TOOL = {
  name: 'try',
  description:
    'Try edits on a copy of the current code, before you propose them: run the guards, measure the KPIs, or profile. Each try starts afresh, so give all the edits every time. It decides nothing.',
  schema: schemaForModels(draftSchema),
};
