import { connections, expect, serve, test } from 'ws-double/playwright';

// The page under test. Your own tests load it from your site.
const PAGE = `
  <output></output>
  <script>
    const socket = new WebSocket('wss://example.test/chat');
    socket.onopen = () => socket.send('hello');
    socket.onmessage = ({ data }) => (document.querySelector('output').value = data);
  </script>`;

test('greets the server, and shows its answer', async ({ page }) => {
  serve('/chat', { message: (data, connection) => connection.emitMessage('Welcome') });
  await page.route('**/*', (route) => route.fulfill({ contentType: 'text/html', body: PAGE }));
  await page.goto('https://example.test/');

  await expect(page.locator('output')).toHaveText('Welcome');
  await expect(await connections('/chat').next()).toHaveSent('hello');
});
