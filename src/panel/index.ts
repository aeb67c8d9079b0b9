// `ws-double/panel` shows connections to a person. `showPanel()` puts a live panel over a page (live/),
// and `toHtml()` writes a sequence diagram as a page of its own (diagram/). The files beside this one
// serve both, so that an entry of a transcript reads the same in each.
export { toHtml } from './diagram/to-html.js';
export { showPanel, type PanelOptions } from './live/show-panel.js';
