import { install, serve, uninstall } from 'ws-double';

let shown;

function end() {
  if (shown) uninstall();
  shown = undefined;
}

export default {
  // A page has one fake, so on a docs page each story gets a frame of its own.
  parameters: { docs: { story: { inline: false } } },
  beforeEach({ id, parameters }) {
    // This runs again when a control changes, and the story then keeps its server.
    if (id !== shown) {
      end();
      install({ only: '/chat' }); // Storybook's own sockets stay real.
      serve('/chat', parameters.server);
      shown = id;
    }
    return end;
  },
};
