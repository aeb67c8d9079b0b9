// The examples of docs/reference/panel.md.
import { JSDOM } from 'jsdom';
import { connections, install, uninstall } from 'ws-double';
import { showPanel, toHtml } from 'ws-double/panel';

describe('the panel and the diagram', () => {
  beforeEach(() => {
    install();
    globalThis.document = new JSDOM().window.document;
  });
  afterEach(() => {
    delete globalThis.document;
    uninstall();
  });

  it('showPanel()', () => {
    const removePanel = showPanel();
    expect(document.querySelectorAll('*').length).toBeGreaterThan(3);
    removePanel();
    expect(document.querySelectorAll('*').length).toBe(3);
  });

  it('folded', () => {
    const removePanel = showPanel({ folded: true });
    expect(document.querySelectorAll('*').length).toBeGreaterThan(3);
    removePanel();
  });

  it('toHtml()', () => {
    new WebSocket('wss://example.test/chat');
    const html = toHtml(connections('/chat'));
    expect(html).toContain('wss://example.test/chat');
  });
});
