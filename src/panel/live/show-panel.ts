import { A_BOOLEAN, checkFields } from '../../base/checks.js';
import { usageErrorIn } from '../../base/errors.js';
import { afterDelay, type Cancel } from '../../base/real-clock.js';
import { OPEN } from '../../network/connection/ready-state.js';
import { currentInstallation } from '../../installation/current.js';
import { toHar } from '../../servers/recording/to-har.js';
import { ConnectionList } from './connection-list.js';
import { Controls } from './controls.js';
import { button, element, setText } from './element.js';
import { addStyle } from './style.js';
import { TranscriptView } from './transcript-view.js';

/** Options of `showPanel()`. */
export interface PanelOptions {
  /** Starts as a small badge. Default: false. */
  folded?: boolean;
}

/** It looks so often, and listens to nothing: a message then costs the application no more. */
const REFRESH = 100;

/** What the user does in the panel is no business of the application's shortcuts and outside clicks. */
const KEPT_IN = 'keydown keyup keypress input click mousedown mouseup pointerdown pointerup';

/** Puts a panel over the page, which shows the connections and plays their server. Returns what removes it. */
export function showPanel(options: PanelOptions = {}): () => void {
  const call = 'showPanel()';
  checkFields(call, 'option', options, { folded: A_BOOLEAN });
  if (typeof document === 'undefined') {
    throw usageErrorIn(
      call,
      'there is no document. Call it in a page, or write toHtml() to a file.',
    );
  }

  const list = new ConnectionList(refresh);
  const transcript = new TranscriptView();
  const controls = new Controls(refresh);
  const empty = element('p', { class: 'empty' });
  const save = button('Save HAR', () => controls.attempt(saveHar));
  const hide = button('Hide', () => fold(true, badge));
  const badge = Object.assign(
    button('', () => fold(false, hide)),
    { className: 'badge' },
  );
  const header = element('header', {}, element('h2', {}, 'WebSockets'), save, hide);
  const parts = [header, list.element, empty, transcript.element, controls.element];
  const window = element('div', { class: 'window' }, ...parts);
  const host = document.createElement('ws-double-panel');
  const root = host.attachShadow({ mode: 'open' });
  addStyle(root);
  root.append(element('section', { role: 'region', 'aria-label': 'WebSockets' }, window, badge));
  for (const type of KEPT_IN.split(' ')) root.addEventListener(type, (it) => it.stopPropagation());

  function fold(isFolded: boolean, focused?: HTMLElement): void {
    [window.hidden, badge.hidden] = [isFolded, !isFolded];
    refresh();
    focused?.focus();
  }

  function refresh(): void {
    const installation = currentInstallation();
    const all = installation?.tracker.all ?? [];
    // The application may have replaced its body.
    if (!host.isConnected) (document.body ?? document.documentElement).append(host);
    if (window.hidden) {
      const open = all.filter(({ readyState }) => readyState === OPEN);
      return setText(badge, `WebSockets: ${open.length} open`);
    }
    const focused = root.activeElement;
    list.show(all);
    transcript.show(list.selected);
    controls.show(list.selected);
    save.hidden = list.element.hidden = transcript.element.hidden = all.length === 0;
    empty.hidden = all.length > 0;
    setText(empty, installation ? 'No socket has been opened yet.' : 'Waiting for install().');
    // A button that has done its work is gone, and the keyboard must not be left outside.
    if (focused?.closest('[hidden]')) {
      const next = root.querySelector<HTMLElement>(
        'form:not([hidden]) input, footer > button:not([hidden])',
      );
      (next?.closest('[hidden]') === null ? next : hide).focus();
    }
  }

  let cancel: Cancel;
  function keepRefreshing(): void {
    cancel = afterDelay(REFRESH, keepRefreshing, { keepsAlive: false });
    refresh();
  }
  fold(options.folded ?? false);
  keepRefreshing();
  return () => (cancel(), host.remove());
}

function saveHar(): void {
  const file = new Blob([JSON.stringify(toHar(), null, 2)], { type: 'application/json' });
  const href = URL.createObjectURL(file);
  element('a', { href, download: 'websockets.har' }).click();
  afterDelay(10_000, () => URL.revokeObjectURL(href), { keepsAlive: false });
}
