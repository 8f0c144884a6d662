// The top of every page: what needs a person, the runs under way, and what can be merged.
import { useState } from 'preact/hooks';
import type { RunRow, Waiting } from '../../engine/trail/history/views.js';
import { dollars, gravestDoubt, NEEDS } from '../../engine/trail/history/words.js';
import type { PageData, Progress } from '../data.js';
import { Buttons } from './buttons.js';
import { asksYesOrNo, canBeTaken, whenEnded } from './choices.js';
import { Gain, RunLink } from './lists.js';
import { Badge, Command, PullRequest, Sentence, type Tone } from './parts.js';
import { Answers, Phases, Question, Slow, Steer } from './progress.js';
import { hasPage, hrefOf } from './route.js';
import { exported, hasToken } from './source.js';

const SHOWN_READY = 4;
const SHOWN_TITLES = 3;
const TONES: Partial<Record<Waiting['state'], Tone>> = { ready: 'good', failed: 'bad', flagged: 'bad' };

interface Subject {
  run: RunRow;
  waiting?: Waiting;
  progress?: Progress;
  /** The run's own page has its doubts and buttons beside its kept changes. */
  isOwnPage: boolean;
}

function Actions({ run, waiting, progress, isOwnPage }: Subject) {
  const commands = waiting?.commands.map((text) => <Command key={text} text={text} />);
  if (!hasToken()) {
    const hint = (
      <p class="muted">
        To {progress ? 'answer or stop it' : 'act on it'} here, open the link that <code>kaizen dashboard</code>{' '}
        printed.
      </p>
    );
    return <>{[commands, !exported && hint]}</>;
  }
  if (progress) {
    const needsTyping = progress.task && !asksYesOrNo(progress);
    return (
      <>
        {needsTyping && commands}
        <Answers key={progress.task?.id} progress={progress} />
        <Steer progress={progress} />
      </>
    );
  }
  if (isOwnPage && canBeTaken(run)) return null;
  return (
    <>
      {run.mirrored && run.merge && commands}
      <Buttons run={run} choices={whenEnded(run)}>
        {!isOwnPage && hasPage({ run: run.ref }) && (
          <a class="button" href={hrefOf({ run: run.ref })}>
            {run.merge ? 'Review' : 'Details'}
          </a>
        )}
      </Buttons>
    </>
  );
}

/** What an ended run holds, in a line or two. */
function Gist({ run }: { run: RunRow }) {
  const titles = run.keeps.filter(({ taken }) => !taken).map(({ title }) => title);
  const named = [...titles.slice(0, SHOWN_TITLES), ...(titles.length > SHOWN_TITLES ? ['…'] : [])].join(' · ');
  return (
    <>
      {named && <p class="muted">{named}</p>}
      {run.fix && (
        <p class="muted">
          <Sentence text={run.fix} />
        </p>
      )}
      {gravestDoubt(run) && <p class="doubt">{gravestDoubt(run)}</p>}
    </>
  );
}

function Card(subject: Subject) {
  const { run, waiting, progress, isOwnPage } = subject;
  const tone = waiting ? (TONES[waiting.state] ?? 'warn') : 'info';
  const figures = waiting ?? run;
  return (
    <article class={`card attention ${tone}`} aria-label={run.ref} tabIndex={-1}>
      <div class="spread">
        <h3 class="facts">
          <RunLink run={run} /> <Badge tone={tone}>{waiting ? NEEDS[waiting.state] : 'running'}</Badge>
        </h3>
        <span class="facts">
          <PullRequest url={waiting?.pull_request} />
          {run.iterations_kept > 0 && <Gain run={figures} />}
          {Boolean(figures.cost_usd) && <span class="muted">{dollars(figures)}</span>}
        </span>
      </div>
      {waiting ? <p class="lead">{waiting.title}</p> : progress && <Phases progress={progress} />}
      {!isOwnPage && !progress && <Gist run={run} />}
      {progress?.running.map((slow) => (
        <Slow key={`${slow.started_at} ${slow.log}`} slow={slow} />
      ))}
      {progress && <Question progress={progress} />}
      <Actions {...subject} />
    </article>
  );
}

/** The cards are one list with headings among them, so that one which changes its group keeps the focus. */
export function Attention({ view, progress }: Pick<PageData, 'view' | 'progress'>) {
  const [isWhole, setWhole] = useState(false);
  const isOwnPage = view.view === 'run';
  const ready = view.waiting.filter(({ state }) => state === 'ready');
  const hidden = isWhole ? 0 : Math.max(0, ready.length - SHOWN_READY);
  const groups = {
    'Needs you': view.waiting.filter(({ state }) => state !== 'ready'),
    'Under way': progress.filter(({ run }) => run.status === 'running'),
    'Ready to merge': ready.slice(0, ready.length - hidden),
  };
  const cardOf = ({ run }: { run: RunRow }) => {
    const isIts = (other: { run: RunRow }) => other.run.ref === run.ref;
    return (
      <Card
        key={run.ref}
        run={run}
        waiting={view.waiting.find(isIts)}
        progress={progress.find(isIts)}
        isOwnPage={isOwnPage}
      />
    );
  };
  const parts = Object.entries(groups).flatMap(([title, members]) => [
    ...(members.length > 0 && !isOwnPage ? [<h2 key={title}>{title}</h2>] : []),
    ...members.map(cardOf),
  ]);
  if (parts.length === 0) return null;
  return (
    <section class="stack cards" aria-label="Under way and waiting">
      {parts}
      {hidden > 0 && (
        <button type="button" onClick={() => setWhole(true)}>
          Show {hidden} more to merge
        </button>
      )}
    </section>
  );
}
