import 'uplot/dist/uPlot.min.css';
import './styles/base.css';
import './styles/parts.css';
import './styles/pages.css';
import './styles/flames.css';
import { render } from 'preact';
import { useEffect, useLayoutEffect, useRef, useState } from 'preact/hooks';
import { localTime, refOf } from '../../engine/trail/history/words.js';
import { type PageData, pathOf } from '../data.js';
import { FleetPage } from './fleet.js';
import { OverviewPage } from './overview.js';
import { Link, Problem, Sentence } from './parts.js';
import { ProfilePage } from './profile.js';
import { type Route, useRoute } from './route.js';
import { RunPage } from './run.js';
import { exported, hasToken, type Outcome, stored, usePage } from './source.js';

const TOAST_MS = 6000;

function ThemeButton() {
  const [theme, setTheme] = useState(() => stored('theme'));
  useLayoutEffect(() => {
    if (theme) document.documentElement.dataset.theme = theme;
    document.dispatchEvent(new Event('kaizen-theme'));
  }, [theme]);
  const toggle = () => {
    const isDark = theme ? theme === 'dark' : matchMedia('(prefers-color-scheme: dark)').matches;
    setTheme(stored('theme', isDark ? 'light' : 'dark'));
  };
  return (
    <button type="button" class="icon" onClick={toggle} aria-label="Switch between light and dark">
      <svg viewBox="0 0 20 20" aria-hidden="true">
        <circle cx="10" cy="10" r="7" fill="none" stroke="currentColor" stroke-width="1.6" />
        <path d="M10 3a7 7 0 0 1 0 14z" fill="currentColor" />
      </svg>
    </button>
  );
}

/** Says how an action went. A failure, or a command to copy, stays until it is closed. */
function Toast() {
  const [outcome, setOutcome] = useState<Outcome>();
  useEffect(() => {
    const show = (event: Event) => setOutcome((event as CustomEvent<Outcome>).detail);
    document.addEventListener('kaizen-acted', show);
    return () => document.removeEventListener('kaizen-acted', show);
  }, []);
  useEffect(() => {
    const timer =
      outcome && 'done' in outcome && !outcome.done.includes('`')
        ? setTimeout(() => setOutcome(undefined), TOAST_MS)
        : undefined;
    return () => clearTimeout(timer);
  }, [outcome]);
  return (
    <div role="status">
      {outcome && (
        <div class="toast">
          {'done' in outcome ? (
            <p>
              <Sentence text={outcome.done} />
            </p>
          ) : (
            <Problem failure={outcome.error} />
          )}
          <button type="button" onClick={() => setOutcome(undefined)}>
            Close
          </button>
        </div>
      )}
    </div>
  );
}

function Page({ data, route }: { data: PageData; route: Route }) {
  const { view } = data;
  if (typeof data.fleet === 'object') return <FleetPage fleet={data.fleet} />;
  if (view.view === 'overview') return <OverviewPage {...data} view={view} />;
  if (view.view === 'profile') return <ProfilePage {...data} view={view} />;
  return <RunPage {...data} view={view} open={route.iteration} />;
}

function App() {
  const route = useRoute();
  const { data, failure } = usePage(route.address);
  const [main, path] = [useRef<HTMLElement>(null), pathOf(route.address)];
  const view = data?.view;
  const profile = view?.view === 'run' ? refOf(view.run.place, view.run.profile) : route.address.profile;
  const { all } = route.address;
  const project = useRef('');
  project.current = view?.project.split('/').at(-1) ?? project.current;
  useEffect(() => {
    document.title = [route.address.run ?? profile, all ? 'All projects' : project.current, 'Kaizen']
      .filter(Boolean)
      .join(' · ');
  });
  // A new page resets both the scroll position and the keyboard focus.
  useLayoutEffect(() => {
    scrollTo(0, 0);
    main.current?.focus({ preventScroll: true });
  }, [path]);
  // The card that had the focus may be gone.
  useLayoutEffect(() => {
    if (document.activeElement === document.body) main.current?.focus({ preventScroll: true });
  }, [data]);
  const state = exported ? `Saved ${localTime(exported.at)}` : failure?.code === 'offline' ? 'Offline' : 'Live';
  return (
    <>
      <header class="bar">
        <nav aria-label="Breadcrumb">
          <Link to={{}}>
            <svg class="logo" viewBox="0 0 24 24" aria-hidden="true">
              <rect width="24" height="24" rx="6" />
              <path d="M5 17h5v-5h4V7h5" />
            </svg>
            <b>Kaizen</b>
          </Link>
          {(all || hasToken()) && <Link to={{ all: true }}>All projects</Link>}
          {!all && project.current && <Link to={{}}>{project.current}</Link>}
          {profile && <Link to={{ profile }}>{profile}</Link>}
        </nav>
        {data?.fleet && hasToken() && <Link to={{ fleet: true }}>Fleet</Link>}
        <span class={`connection ${state === 'Live' ? 'live' : ''}`}>{state}</span>
        <ThemeButton />
      </header>
      <main ref={main} tabIndex={-1}>
        {failure && (
          <div class="card notice bad" role="alert">
            <Problem failure={failure} />
          </div>
        )}
        {data ? <Page key={path} data={data} route={route} /> : !failure && <p class="muted">Loading…</p>}
      </main>
      <Toast />
    </>
  );
}

render(<App />, document.body.appendChild(document.createElement('div')));
