// Two sockets: the tests fake the chat, and leave the presence counter real.
const byId = (id) => document.getElementById(id);

const chat = new WebSocket(`ws://${location.host}/chat`);
chat.onopen = () => (byId('status').value = 'online');
chat.onclose = () => (byId('status').value = 'offline');
chat.onmessage = ({ data }) => {
  byId('messages').appendChild(document.createElement('li')).textContent = data;
};

byId('form').onsubmit = (event) => {
  event.preventDefault();
  chat.send(byId('text').value);
  byId('text').value = '';
};

const presence = new WebSocket(`ws://${location.host}/presence`);
presence.onmessage = ({ data }) => (byId('presence').value = data);
