export { showPanel, type PanelOptions } from './live/show-panel.js';
export { toHtml } from './diagram/to-html.js';
