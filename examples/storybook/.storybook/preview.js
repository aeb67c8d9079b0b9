import { install, serve, uninstall } from 'ws-double';

export default {
  beforeEach({ parameters }) {
    install({ only: '/chat' }); // Storybook's own sockets stay real.
    serve('/chat', parameters.server);
    return uninstall;
  },
};
