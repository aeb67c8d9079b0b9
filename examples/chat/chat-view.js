import { ChatClient } from './chat-client.js';

/** Shows a chat in this element, and returns what ends it. */
export function mountChat(root) {
  root.innerHTML = `<h1>Chat</h1><p>You are <output></output>.</p><ul></ul>
    <form><input aria-label="Your text" /> <button>Say</button></form>`;
  const [status, list, form, text] = root.querySelectorAll('output, ul, form, input');
  const chat = new ChatClient('wss://example.test/chat');
  chat.connect();

  form.onsubmit = (event) => {
    event.preventDefault();
    chat.say(text.value);
    text.value = '';
  };
  const timer = setInterval(() => {
    status.value = chat.status;
    for (const message of chat.messages.splice(0)) {
      list.appendChild(document.createElement('li')).textContent = message.text;
    }
  }, 50);
  return () => (clearInterval(timer), chat.disconnect());
}
