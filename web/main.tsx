import { render } from 'preact';
import { App } from './App.js';

const { apiUrl } = (await (await fetch('/config.json')).json()) as { apiUrl: string };

render(<App apiUrl={apiUrl || location.origin} />, document.getElementById('app') ?? document.body);
