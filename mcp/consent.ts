import type { Elicit } from './call.js';

/** Asks the person, past the model, for something that is hard to take back. Only a ticked box is a yes. */
export async function consents(elicit: Elicit, message: string, title: string, signal: AbortSignal): Promise<boolean> {
  const properties = { approved: { type: 'boolean' as const, title, default: false } };
  const { action, content } = await elicit(
    { message, requestedSchema: { type: 'object', properties, required: ['approved'] } },
    signal,
  );
  return action === 'accept' && content?.approved === true;
}
