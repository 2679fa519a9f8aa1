// `npm start`. One process, so that a signal to it stops everything.
await import('./prepare.js');
process.argv.splice(2, 0, 'dev');
await import(new URL('../dist/cli.js', import.meta.url).href);
export {};
