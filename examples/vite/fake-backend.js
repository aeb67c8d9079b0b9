import { install, serve } from 'ws-double';
import { showPanel } from 'ws-double/panel';

install({ only: '/chat' }); // Vite's own socket stays real.
const room = serve('/chat', {
  open: (connection) => connection.emitJson({ type: 'say', text: 'Welcome' }),
  message: (data) => room.broadcast(data),
});
showPanel();
