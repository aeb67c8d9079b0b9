// This folder is the live panel: a window over the page that lists the connections, shows the transcript
// of the selected one, and has the server's controls. The panel subscribes to nothing, so a message costs
// the application no extra time. A timer calls `Panel.refresh()`, and each part then brings its own DOM
// up to date in `show()`.
import { A_BOOLEAN, checkFields } from '../../base/checks.js';
import { usageErrorIn } from '../../base/errors.js';
import { afterDelay, type Cancel } from '../../base/real-clock.js';
import { Panel } from './panel.js';

/** Options of `showPanel()`. */
export interface PanelOptions {
  /** Starts as a small badge. Default: false. */
  folded?: boolean;
}

const REFRESH_INTERVAL_MS = 100;

/**
 * Puts a panel over the page, where you can watch the connections and play their server. Returns a
 * function that removes the panel.
 */
export function showPanel(options: PanelOptions = {}): () => void {
  const call = 'showPanel()';
  checkFields(call, 'option', options, { folded: A_BOOLEAN });
  if (typeof document === 'undefined') {
    throw usageErrorIn(
      call,
      'there is no document. Call it in a page, or write toHtml() to a file.',
    );
  }

  const panel = new Panel(options.folded ?? false);
  let cancelNextRefresh: Cancel;
  function keepRefreshing(): void {
    cancelNextRefresh = afterDelay(REFRESH_INTERVAL_MS, keepRefreshing, { keepsAlive: false });
    panel.refresh();
  }
  keepRefreshing();
  return () => {
    cancelNextRefresh();
    panel.remove();
  };
}
