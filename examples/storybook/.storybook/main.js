export default {
  framework: '@storybook/html-vite',
  stories: ['../*.stories.js'],
  addons: ['@storybook/addon-docs'],
  core: { disableTelemetry: true },
};
