export { replaceMembers } from './patch.js';
