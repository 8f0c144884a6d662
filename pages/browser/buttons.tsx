// The buttons that act on a run.
import type { ComponentChildren } from 'preact';
import { useEffect, useRef, useState } from 'preact/hooks';
import type { RunRow } from '../../engine/trail/history/views.js';
import { FORGES, type Forge, type Order } from '../data.js';
import { inScope } from './route.js';
import { send } from './source.js';

export interface Choice {
  label: string;
  look?: 'primary' | 'danger';
  order: Order;
  /** What to ask first, and the label of the button that says yes. */
  confirm?: [question: string, yes: string];
  /** Shown while it is carried out, where that can take long. */
  meanwhile?: string;
}

/** Longer than the gap of a double tap. */
const CONFIRM_AFTER_MS = 600;

/** A disabled button would drop the keyboard's focus, so one that is off only says so and does nothing. */
function Button({ label, look, isOff, onClick }: Pick<Choice, 'label' | 'look'> & { isOff: boolean; onClick(): void }) {
  return (
    <button type="button" class={look} aria-disabled={isOff} onClick={() => isOff || onClick()}>
      {label}
    </button>
  );
}

function RequestOptions({ change }: { change(options: Partial<Order>): void }) {
  return (
    <>
      <select
        aria-label="Forge"
        onChange={({ currentTarget }) => change({ forge: (currentTarget.value || undefined) as Forge })}
      >
        <option value="">Forge by its URL</option>
        {Object.entries(FORGES).map(([value, name]) => (
          <option key={value} value={value}>
            {name}
          </option>
        ))}
      </select>
      <label>
        <input type="checkbox" onChange={({ currentTarget }) => change({ draft: currentTarget.checked })} /> Draft
      </label>
    </>
  );
}

/** It opens below the buttons and takes no answer at once, so the second tap of two cannot confirm the first. */
function Confirmation({ choice, onClose }: { choice: Choice; onClose(confirmed?: Order): void }) {
  const [options, setOptions] = useState<Partial<Order>>({});
  const order = { ...choice.order, ...options };
  const [isReady, setReady] = useState(false);
  const panel = useRef<HTMLDivElement>(null);
  useEffect(() => {
    const timer = setTimeout(() => {
      setReady(true);
      panel.current?.querySelector('button')?.focus();
    }, CONFIRM_AFTER_MS);
    return () => clearTimeout(timer);
  }, []);
  const [question, yes = ''] = choice.confirm ?? [];
  return (
    <div
      class="actions confirm"
      role="alertdialog"
      aria-label={question}
      ref={panel}
      onKeyDown={({ key }) => key === 'Escape' && onClose()}
    >
      <p>{question}</p>
      {order.action === 'pr' && <RequestOptions change={(changed) => setOptions({ ...options, ...changed })} />}
      <Button label="Cancel" isOff={!isReady} onClick={() => onClose()} />
      <Button label={yes} look={choice.look ?? 'primary'} isOff={!isReady} onClick={() => onClose(order)} />
    </div>
  );
}

export function Buttons({ run, choices, children }: { run: RunRow; choices: Choice[]; children?: ComponentChildren }) {
  const [asked, ask] = useState<string>();
  const [busy, setBusy] = useState<Choice>();
  const row = useRef<HTMLDivElement>(null);
  /** The pressed button may be about to go, so the focus moves to the card that it is in. */
  const focusCard = () => row.current?.closest<HTMLElement>('[tabindex]')?.focus({ preventScroll: true });
  async function act(choice: Choice) {
    ask(undefined);
    setBusy(choice);
    focusCard();
    await send({ ...inScope({ run: run.ref }), ...choice.order });
    setBusy(undefined);
  }
  function cancel() {
    [...(row.current?.querySelectorAll('button') ?? [])].find(({ textContent }) => textContent === asked)?.focus();
    ask(undefined);
  }
  const open = choices.find(({ label }) => label === asked);
  return (
    <>
      <div class="actions" ref={row}>
        {children}
        {choices.map((choice) => (
          <Button
            key={choice.label}
            label={choice.label}
            look={choice.look}
            isOff={Boolean(busy)}
            onClick={() => (choice.confirm ? ask(choice.label) : act(choice))}
          />
        ))}
      </div>
      {open && (
        <Confirmation key={asked} choice={open} onClose={(order) => (order ? act({ ...open, order }) : cancel())} />
      )}
      {busy?.meanwhile && <p class="muted">{busy.meanwhile}</p>}
    </>
  );
}
