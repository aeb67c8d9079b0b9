import { sharedCss } from '../shared-css.js';

/**
 * Each connection has a vertical line, its lane, to the right of the application's. The page sets `--lanes`,
 * the number of connections, and `--at`, the number of the connection that an element belongs to. The
 * lanes always fit the window: the first keeps room for a message, and the others share what is left.
 */
export function diagramCss(): string {
  return `${sharedCss(':root')}
body { margin: 0; padding: 20px; background: var(--paper); color: var(--ink); font: 13px/1.45 system-ui, sans-serif; }
h1 { margin: 0 0 4px; font-size: 17px; }
h1 + p { margin: 0 0 12px; color: var(--fault); white-space: pre-wrap; }

/* Where the lanes are. An element's lane is --x from the application's. */
main { container-type: inline-size; }
main > * {
  --time: 84px;
  --margin: 104px;
  --room: min(100cqw - var(--time) - var(--margin), var(--lanes) * 420px);
  --first: max(var(--room) / var(--lanes), min(280px, var(--room) * 0.6));
  --step: calc((var(--room) - var(--first)) / max(1, var(--lanes) - 1));
}
[style*='--at'] { --x: calc(var(--first) + (var(--at) - 1) * var(--step)); }
.application { --x: 0px; }

/* The list of URLs, for when the headings have no room for them */
.legend { margin-bottom: 8px; color: var(--faint); overflow-wrap: anywhere; }
.legend p { margin: 2px 0; }
.roomy .legend { display: none; }

/* The headings of the lanes */
header { position: sticky; top: 0; z-index: 1; height: 48px; background: var(--paper); }
header div {
  position: absolute; bottom: 0; left: calc(var(--time) + var(--x)); translate: -50%;
  max-width: 170px; padding: 4px 8px; border: 1px solid var(--line); border-radius: 6px;
  background: var(--shade); text-align: center; font-weight: 600; white-space: nowrap;
}
header small { display: block; overflow: hidden; text-overflow: ellipsis; color: var(--faint); font-weight: 400; }
.crowded header { height: 30px; }
.crowded .in-full { display: none; }

/* The rows, over the lanes' lines */
.rows { position: relative; }
.lane { position: absolute; top: 0; bottom: 0; left: calc(var(--time) + var(--x)); border-left: 1px solid var(--line); }
ol { position: relative; margin: 0; padding: 6px 0; list-style: none; }
li { display: flex; padding: 3px 0; }
time {
  flex: none; align-self: end; width: calc(var(--time) - 12px); padding-right: 12px;
  text-align: right; color: var(--faint); font-variant-numeric: tabular-nums;
}
li > div {
  position: relative; box-sizing: border-box; width: var(--x); padding: 0 12px 2px;
  color: var(--tone); overflow-wrap: anywhere;
}
.message > div { font: 12px/1.5 ui-monospace, monospace; }
pre { text-align: left; }

/* Arrows */
.up > div, .down > div { border-bottom: 1.5px solid; }
.up > div::after, .down > div::after { content: ''; position: absolute; bottom: -5px; border: 4.5px solid transparent; }
.up > div::after { right: -4px; border-left: 9px solid; }
.down > div::after { left: -4px; border-right: 9px solid; }
.down > div { text-align: right; }

/* Labels on a connection's line */
.none > div { padding-right: 0; text-align: right; }
.none span {
  display: inline-block; max-width: 200px; translate: 50%; padding: 0 8px;
  border: 1px solid; border-radius: 10px; background: var(--paper); text-align: center;
}
.note span { background: var(--tone); color: var(--paper); font-weight: 600; border: 0; }

/* Bands across all lanes */
.fold > details > summary { margin-left: var(--time); }
.fold > details > summary, .gap > div, .moment > div {
  box-sizing: border-box; width: calc(var(--room) + 1px); padding: 2px 12px; text-align: center;
}
.fold > details > summary, .gap > div {
  border: dashed var(--line); border-width: 1px 0; background: var(--paper); color: var(--faint);
}
.moment > div { background: var(--chosen); color: var(--ink); font-weight: 600; }

/* A small window has no room for URLs in the headings. */
@media (max-width: 1099px) {
  header { height: 30px; }
  .in-full { display: none; }
  .roomy .legend { display: block; }
}

/* On a phone, nothing may reach far to the right of the last lane. */
@media (max-width: 719px) {
  body { padding: 10px; }
  main > * { --time: 68px; --margin: 24px; }
  header div { padding: 4px 0; border: 0; background: none; font-size: 11px; }
  .none span { max-width: 100%; translate: 12px; }
}`;
}
