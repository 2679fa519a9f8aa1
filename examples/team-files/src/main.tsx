import { StrictMode } from 'react';
import { createRoot } from 'react-dom/client';
import App from './App';
import './page.css';

createRoot(document.getElementById('app') ?? document.body).render(
  <StrictMode>
    <App />
  </StrictMode>,
);
