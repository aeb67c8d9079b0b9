module.exports = (config) =>
  config.set({
    frameworks: ['jasmine'],
    files: ['node_modules/ws-double/dist/ws-double.jasmine.js', 'spec/**/*.spec.js'],
    browsers: ['ChromeHeadless'],
  });
