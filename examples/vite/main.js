import { mountChat } from '../chat/chat-view.js';
import './style.css';

if (import.meta.env.DEV) await import('./fake-backend.js');

mountChat(document.querySelector('main'));
