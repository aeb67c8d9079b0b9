// The frame of the diagram: a vertical line with a heading for the application and for each connection.
import { maskBody } from '../../base/mask.js';
import type { Channel } from '../../network/channel.js';
import { nameOf } from '../../network/connection/transcript-preview.js';
import { escapeHtml } from './escape-html.js';

/** With more connections than this, a heading is only a number, and a list above gives the URLs. */
const MAX_FULL_HEADINGS = 4;
/** With more connections than this, the list of URLs starts folded, and only some lanes have a heading. */
const MAX_HEADINGS = 12;

/** The diagram, with these rows over its lanes. */
export function drawLanes(channels: readonly Channel[], rows: readonly string[]): string {
  const names = channels.map((channel) => escapeHtml(maskBody(nameOf(channel))));
  const lines = names.map((_, index) => `<div class="lane" style="--at:${index + 1}"></div>`);
  const layout = names.length > MAX_FULL_HEADINGS ? 'crowded' : 'roomy';
  return `<main class="${layout}" style="--lanes:${Math.max(1, names.length)}">
${drawLegend(names)}
<header><div class="application">Application</div>${drawHeadings(names)}</header>
<div class="rows"><div class="lane application"></div>${lines.join('')}
<ol>
${rows.join('\n')}
</ol></div></main>`;
}

function drawLegend(names: readonly string[]): string {
  if (names.length === 0) return '';
  const items = names.map((name, index) => `<p>${index + 1}. ${name}</p>`);
  const open = names.length <= MAX_HEADINGS ? ' open' : '';
  return `<details class="legend"${open}><summary>Connections</summary>${items.join('')}</details>`;
}

function drawHeadings(names: readonly string[]): string {
  const interval = Math.ceil(names.length / MAX_HEADINGS);
  const headings = names.map((name, index) => {
    if (index % interval !== 0) return '';
    const lane = index + 1;
    const content = `<span class="in-full">Connection </span>${lane}<small class="in-full">${name}</small>`;
    return `<div style="--at:${lane}" title="${name}">${content}</div>`;
  });
  return headings.join('');
}
