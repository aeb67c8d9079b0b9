import { sharedCss } from '../shared-css.js';
import { element } from './element.js';

/** Uses a constructed style sheet where there are any, since no Content Security Policy refuses one. */
export function addStyle(root: ShadowRoot): void {
  if (Reflect.has(root, 'adoptedStyleSheets')) {
    const sheet = new CSSStyleSheet();
    sheet.replaceSync(panelCss());
    root.adoptedStyleSheets = [sheet];
  } else {
    root.append(element('style', {}, panelCss()));
  }
}

function panelCss(): string {
  return `${sharedCss('section')}
:host { all: initial !important; }
* { box-sizing: border-box; }
[hidden] { display: none !important; }
:focus-visible { outline: 2px solid var(--down); outline-offset: -1px; }
button, input {
  min-height: 28px; border: 1px solid var(--line); border-radius: 6px;
  background: var(--paper); color: inherit; font: inherit;
}
button { padding: 0 10px; cursor: pointer; }
button:hover { background: var(--chosen); }
button[aria-disabled=true] { background: none; color: color-mix(in srgb, var(--faint) 60%, transparent); cursor: default; }
input { flex: 1; min-width: 0; padding: 0 8px; }
header, .bar, form { display: flex; gap: 6px; align-items: center; }

/* The window and the badge */
section {
  position: fixed; z-index: 2147483647; right: 12px; bottom: 12px;
  color: var(--ink); font: 13px/1.4 system-ui, sans-serif;
}
.window {
  display: flex; flex-direction: column;
  overflow: hidden; border: 1px solid var(--line); border-radius: 10px;
  background: var(--paper); box-shadow: 0 8px 30px #0003;
}
.badge { border-radius: 14px; box-shadow: 0 2px 10px #0003; font-weight: 600; }
header { padding: 5px 10px; background: var(--shade); }
h2 { flex: 1; margin: 0; font-size: 13px; }

/* The window takes at most half of the screen, so that Move uncovers all that it covered. */
@media (min-width: 720px) {
  .window { width: min(480px, 50vw - 12px); height: min(540px, 100vh - 24px); --listed: 3; }
  .moved { right: auto; left: 12px; }
}
@media not (min-width: 720px) {
  .window { width: calc(100vw - 24px); height: min(max(50vh - 12px, 300px), 100vh - 24px); --listed: 2; }
  .moved { bottom: auto; top: 12px; }
}

/* The list of connections. Its height is fixed, so that a new connection moves no button. */
.connections {
  position: relative; flex: none; box-sizing: content-box; height: calc(var(--listed) * 26px);
  overflow: auto; border: solid var(--line); border-width: 1px 0;
}
.placeholder { margin: 4px 10px; color: var(--faint); }
label { display: flex; gap: 8px; align-items: center; height: 26px; padding: 0 10px; cursor: pointer; }
label:has(:checked) { background: var(--chosen); }
label input { flex: none; min-height: 0; margin: 0; accent-color: var(--down); }
label b { color: var(--tone); font-size: 11px; white-space: nowrap; }
.url { flex: 1; overflow: hidden; text-overflow: ellipsis; white-space: nowrap; }

/* The transcript */
.transcript { display: flex; flex: 1; flex-direction: column; min-height: 0; }
.bar { padding: 4px 10px; }
.status { flex: none; margin: 0; padding: 1px 10px; color: var(--faint); font-size: 12px; text-align: right; }
.status:empty { display: none; }
[role=log] { position: relative; flex: 1; overflow: auto; font: 12px/1.5 ui-monospace, monospace; }
.row { display: flex; gap: 8px; padding: 2px 10px; border-top: 1px solid var(--shade); }
.row time { flex: none; min-width: 62px; text-align: right; color: var(--faint); }
.row i { flex: none; font-style: normal; }
.row .arrow { width: 10px; color: var(--tone); font-weight: 700; }
.row > :last-child { flex: 1; min-width: 0; overflow-wrap: anywhere; }
.row.state, .row.fault { color: var(--tone); }
.held { border-top: 1px dashed var(--faint); background: var(--shade); color: var(--faint); }
.held p { margin: 0; padding: 2px 10px; font-family: system-ui, sans-serif; font-weight: 600; }

/* The server's controls */
footer {
  display: flex; flex-wrap: wrap; gap: 4px; padding: 6px 10px;
  border-top: 1px solid var(--line); background: var(--shade);
}
footer > button { flex: auto; padding: 0 2px; }
form { flex: 1 0 100%; }
[role=alert] { flex: 1 0 100%; max-height: 56px; margin: 0; overflow: auto; color: var(--fault); overflow-wrap: anywhere; }
[role=alert]:empty { position: absolute; }`;
}
