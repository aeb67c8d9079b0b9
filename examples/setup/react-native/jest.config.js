module.exports = { preset: 'react-native', setupFiles: ['ws-double/jest'] };
