import { sharedCss } from '../shared-css.js';

/**
 * Each connection has a vertical line, and the application's is the first. The page sets `--lanes`, the
 * number of connections, and on each heading and row `--at`, the number of its connection.
 */
export function diagramCss(): string {
  return `${sharedCss(':root')}
body { margin: 0; padding: 20px; background: var(--paper); color: var(--ink); font: 13px/1.45 system-ui, sans-serif; }
h1 { margin: 0 0 4px; font-size: 17px; }
h1 + p { margin: 0 0 12px; color: var(--fault); white-space: pre-wrap; }
main {
  --time: 84px;
  --lane: max(210px, min(420px, (100vw - 250px) / var(--lanes)));
  width: calc(var(--time) + var(--lanes) * var(--lane) + 110px);
}

/* The headings of the lanes */
header { position: sticky; top: 0; z-index: 1; height: 54px; background: var(--paper); }
header div {
  position: absolute; bottom: 0; left: calc(var(--time) + var(--at) * var(--lane)); translate: -50%;
  max-width: 180px; padding: 4px 10px; border: 1px solid var(--line); border-radius: 6px;
  background: var(--shade); text-align: center; font-weight: 600;
}
header small {
  display: block; overflow: hidden; text-overflow: ellipsis; white-space: nowrap;
  color: var(--faint); font-weight: 400;
}

/* The rows, over the lanes' lines */
ol {
  margin: 0; padding: 6px 0; list-style: none;
  background: linear-gradient(90deg, var(--line) 1px, transparent 0) var(--time) 0 / var(--lane) 100% repeat-x;
}
li { display: flex; padding: 3px 0; }
time {
  flex: none; align-self: end; width: calc(var(--time) - 12px); padding-right: 12px;
  text-align: right; color: var(--faint); font-variant-numeric: tabular-nums;
}
li > div {
  position: relative; box-sizing: border-box; width: calc(var(--at) * var(--lane)); padding: 0 12px 2px;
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
.gap > div, .moment > div { width: calc(var(--lanes) * var(--lane) + 1px); padding: 2px 12px; text-align: center; }
.gap > div { border: dashed var(--line); border-width: 1px 0; background: var(--paper); color: var(--faint); }
.moment > div { background: var(--chosen); color: var(--ink); font-weight: 600; }`;
}
