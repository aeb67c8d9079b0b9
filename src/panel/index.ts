export { showPanel, type PanelOptions } from './show-panel.js';
export { toHtml } from './to-html.js';
