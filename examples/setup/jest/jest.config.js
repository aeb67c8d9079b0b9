module.exports = { setupFiles: ['ws-double/jest'] };
